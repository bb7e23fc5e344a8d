# Ahmad et al.: a MindWave's attention sets the speed, which here has a cap.
#   train attention REC --labels focus=forward,relax=rest --set blinks=raw -o attention.model
#   drive --config ahmad_attention --config mindwave --model attention.model --base sim
control:
  ros__parameters:
    motion: {cruise_speed_m_s: 0.2, faster_step_m_s: 0.05}
    safety: {max_speed_m_s: 0.4}
