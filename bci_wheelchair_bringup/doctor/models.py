"""Whether each model is sound, and fits the EEG that the headset gives."""

from collections.abc import Iterator
from pathlib import Path

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_bringup.plan import configured_models
from bci_wheelchair_control.safety.stopping import TRAVEL_LIMIT
from bci_wheelchair_decoding.fitness import fitness_in_words
from bci_wheelchair_decoding.model import STEERING, Model
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.registry import SCORERS, find_method
from bci_wheelchair_interfaces.channels import match_channels
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_interfaces.errors import InputError

RETRAIN = "make a new one with 'bci-wheelchair calibrate' or 'train'"
_MISFIT = "correct the montage or the decoder's name, or calibrate with this headset"


def check_models(config: Config, eeg: EegChunk | None) -> Iterator[tuple[Finding, list[str]]]:
    """Yield a finding for each model and named decoder, with the channels that it uses."""
    named = dict.fromkeys(config["decoder"].get("decoders", ()))
    for name, model in (configured_models(config) | named).items():
        title = f"the {name} decoder" if model is None else Path(name).name
        try:
            channels = _channels_used(name, model, eeg)
        except InputError as error:
            yield Finding("model", Verdict.FAIL, f"{title} does not fit: {error}", _MISFIT), []
            continue
        if model is not None and (doubt := _monitor(model)):
            yield Finding("model", Verdict.WARN, f"{title}: {doubt}", RETRAIN), channels
        elif eeg is None:
            yield Finding("model", Verdict.SKIP, f"{title} loads, but there is no EEG to try"), []
        else:
            words = f"{title} fits, on {', '.join(channels)}"
            if model is not None and model.paradigm not in SCORERS:
                words += f", and is {fitness_in_words(model)}"
            yield Finding("model", Verdict.OK, words), channels


def check_stop(config: Config, eeg: EegChunk | None) -> Iterator[Finding]:
    """Say whether the rider could stop a real base, with the decoders that `drive` would run."""
    settings, models = config.settings("decoder"), configured_models(config)
    if not (settings.models or settings.decoders):
        return
    blink_stop = config["decoder"].get("blink_stop", True)
    trained = [models[path] for path in settings.models]
    pipeline = Pipeline(trained, settings.decoders, blink_stop=blink_stop)
    if eeg is not None:
        pipeline.push(eeg)
    elif settings.decoders:
        return  # what they can give is known only once there is EEG
    stopping = [
        model.paradigm
        for model in pipeline.models
        if Command.STOP in find_method(model.paradigm, model.method).commands(model)
    ]
    if stopping:
        yield Finding("stop", Verdict.OK, f"the rider can stop by {' or '.join(stopping)}")
    else:
        remedy = (
            "wear a forehead electrode (Fp1 or Fp2), which adds the blink stop by itself, "
            "or calibrate with a stop class"
        )
        yield Finding(
            "stop", Verdict.WARN, TRAVEL_LIMIT.text[0].lower() + TRAVEL_LIMIT.text[1:], remedy
        )


def _channels_used(name: str, model: Model | None, eeg: EegChunk | None) -> list[str]:
    if model is None or model.paradigm not in SCORERS:
        pipeline = Pipeline(decoders=[name]) if model is None else Pipeline([model])
        if eeg is not None:
            pipeline.push(eeg)
            model = pipeline.models[0]
    if model is None or eeg is None:
        return []
    return [eeg.channels[position] for position in match_channels(model.channels, eeg.channels)]


def _monitor(model: Model) -> str:
    if not model.validation.passed:
        return f"it failed its validation ({model.validation.summary})"
    if STEERING not in model.validation.fit_for:
        return f"it is {fitness_in_words(model)} ({model.validation.summary})"
    if model.synthetic:
        return "it was trained on synthetic EEG, and says nothing about a person"
    return model.warning
