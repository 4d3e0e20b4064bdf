within GridLoop.Controllers.DVPP.Parts;
block Matching "PID control that makes one device follow its desired response"
  extends Interfaces.Sampled;
  parameter Units.PerUnit loading(min = 0, max = 1) = 2/3 "Baseline over available power (assumed)"
    annotation(Dialog(group = "Set point"));
  parameter Units.PerUnit kp = 0.3 "Proportional gain (assumed)" annotation(Dialog(group = "Gains"));
  parameter Units.Rate ki = 12 "Integral gain (assumed)" annotation(Dialog(group = "Gains"));
  parameter Units.Time kd = 0.002 "Derivative gain (assumed)" annotation(Dialog(group = "Gains"));
  parameter Units.PowerRate_kW rate(min = 0) = 1e9 "Fastest change of the set point"
    annotation(Dialog(group = "Set point"));
  Interfaces.RealInput dp_desired(unit = "kW") "Change wanted of the device"
    annotation(Placement(transformation(extent = {{-120, 50}, {-100, 70}}),
      iconTransformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_available(unit = "kW") "Available power"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}}),
      iconTransformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput p_meas(unit = "kW") "Measured power"
    annotation(Placement(transformation(extent = {{-120, -66}, {-100, -46}}),
      iconTransformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p_set(unit = "kW") "Set point"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}}),
      iconTransformation(extent = {{100, -10}, {120, 10}})));
  Blocks.Gain baseline(k = loading) "Baseline"
    annotation(Placement(transformation(extent = {{-80, 10}, {-60, 30}})));
  Blocks.Add desired "Power wanted of the device"
    annotation(Placement(transformation(extent = {{-30, 44}, {-10, 64}})));
  Blocks.Constant zero "Lowest set point"
    annotation(Placement(transformation(extent = {{-30, -24}, {-10, -4}})));
  Blocks.SampledPID pid(T = T, kp = kp, ki = ki, kd = kd, rate = rate) "Matching controller"
    annotation(Placement(transformation(extent = {{36, -20}, {76, 20}})));
equation
  connect(dp_desired, desired.u1)
    annotation(Line(points = {{-110, 60}, {-32, 60}}, color = {0, 0, 127}));
  connect(p_available, baseline.u)
    annotation(Line(points = {{-110, 0}, {-84, 0}, {-84, 20}, {-82, 20}}, color = {0, 0, 127}));
  connect(p_available, pid.y_max)
    annotation(Line(points = {{-110, 0}, {-84, 0}, {-84, 1}, {-5, 1}, {-5, -16}, {32, -16}}, color = {0, 0, 127}));
  connect(baseline.y, desired.u2)
    annotation(Line(points = {{-59, 20}, {-34, 20}, {-34, 48}, {-32, 48}}, color = {0, 0, 127}));
  connect(baseline.y, pid.u_ff)
    annotation(Line(points = {{-59, 20}, {-6, 20}, {-6, 0}, {32, 0}}, color = {0, 0, 127}));
  connect(desired.y, pid.u_set)
    annotation(Line(points = {{-9, 54}, {29, 54}, {29, 16}, {32, 16}}, color = {0, 0, 127}));
  connect(p_meas, pid.u_meas)
    annotation(Line(points = {{-110, -56}, {-83, -56}, {-83, 8}, {32, 8}}, color = {0, 0, 127}));
  connect(zero.y, pid.y_min)
    annotation(Line(points = {{-9, -14}, {29, -14}, {29, -8}, {32, -8}}, color = {0, 0, 127}));
  connect(pid.y, p_set)
    annotation(Line(points = {{78, 0}, {110, 0}}, color = {0, 0, 127}));
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "PID")}),
    Documentation(info = "<html>
<p>The device runs at the baseline <code>loading p_available</code>, which leaves it room to move both ways. A
<a href=\"modelica://GridLoop.Blocks.SampledPID\">PID controller</a> acts on</p>
<pre>e = loading p_available + dp_desired - p_meas</pre>
<p>and its output is added to the baseline. The saturation is dynamic: the set point stays between 0 and the available power, and within
the device's rate. The integral does not wind up at either limit.</p>
<p>Source: eq. 20, 21 and section 3.4 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end Matching;
