within GridLoop.Grids.Machines;
block Stabiliser "Power system stabiliser: a washout and two lead-lag stages"
  extends Icons.Controller;
  parameter Units.PerUnit K = 15 "Gain" annotation(Dialog(group = "Input"));
  parameter Units.Time Tf(min = 1e-6) = 0.03 "Lag of the sensor" annotation(Dialog(group = "Input"));
  parameter Units.Time Tw(min = 1e-6) = 1 "Time constant of the washout" annotation(Dialog(group = "Input"));
  parameter Units.Time T1(min = 0) = 0.05 "Lead of the first stage" annotation(Dialog(group = "Phase compensation"));
  parameter Units.Time T2(min = 1e-6) = 0.02 "Lag of the first stage" annotation(Dialog(group = "Phase compensation"));
  parameter Units.Time T3(min = 0) = 3 "Lead of the second stage" annotation(Dialog(group = "Phase compensation"));
  parameter Units.Time T4(min = 1e-6) = 5.4 "Lag of the second stage; equal to T3 for no second stage"
    annotation(Dialog(group = "Phase compensation"));
  parameter Units.PerUnit v_max(min = 0) = 0.15 "Limit of the output, either way" annotation(Dialog(group = "Limits"));
  Interfaces.RealInput u(unit = "1", start = 0) "Deviation of the speed, or accelerating power"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput v_s(unit = "1") "Signal for the exciter"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Units.PerUnit x[4](each start = 0, each fixed = true) "States of the sensor, the washout and the two stages";
  Units.PerUnit washed "Output of the washout";
  Units.PerUnit led "Output of the first stage";
equation
  Tf*der(x[1]) = u - x[1];
  washed = x[1] - x[2];
  Tw*der(x[2]) = washed;
  T2*der(x[3]) = washed - x[3];
  led = x[3] + T1*der(x[3]);
  T4*der(x[4]) = led - x[4];
  v_s = Blocks.clamp(K*(x[4] + T3*der(x[4])), -v_max, v_max);
  annotation(Documentation(info = "<html>
<p><code>v_s = K 1/(1 + Tf s) Tw s/(1 + Tw s) (1 + T1 s)/(1 + T2 s) (1 + T3 s)/(1 + T4 s) u</code>, within &plusmn;<code>v_max</code>.
It starts at rest for <code>u = 0</code>.</p>
</html>"));
end Stabiliser;
