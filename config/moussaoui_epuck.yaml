# Moussaoui and Latreche: imagery steers an e-puck2, shut eyes stop it, and fatigue is watched.
# The EEG is a Cyton and Daisy's, which the OpenBCI GUI streams as TimeSeriesRaw.
#   train motor-imagery REC --labels left_hand=left,right_hand=right,tongue=forward,rest=rest \
#       --method fpcsp -o imagery.model
#   drive --config moussaoui_epuck --config epuck2 --set epuck2.port=<port> --model imagery.model
acquisition:
  ros__parameters:
    source: lsl
    lsl:
      name: obci_eeg1
      montage: [Fp1, Fp2, C3, C4, P7, P8, O1, O2, F7, F8, F3, F4, T7, T8, P3, P4]
decoder:
  ros__parameters:
    decoders: [blink]
operator:
  ros__parameters: {}
control:
  ros__parameters:
    motion: {turn_deg: 90.0}
