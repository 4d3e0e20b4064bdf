within GridLoop.Grids.Machines;
block Exciter "Static exciter with a proportional voltage regulator"
  extends Icons.Controller;
  parameter Units.Time Tr(min = 1e-6) = 0.02 "Lag of the voltage transducer" annotation(Dialog(group = "Regulator"));
  parameter Units.PerUnit Ka(min = 0) = 210 "Gain" annotation(Dialog(group = "Regulator"));
  parameter Units.Time Tc(min = 0) = 1 "Lead of the transient gain reduction" annotation(Dialog(group = "Regulator"));
  parameter Units.Time Tb(min = 1e-6) = 1.21 "Lag of the transient gain reduction"
    annotation(Dialog(group = "Regulator"));
  parameter Units.PerUnit e_min = -6 "Lowest field voltage" annotation(Dialog(group = "Limits"));
  parameter Units.PerUnit e_max = 6.43 "Highest field voltage" annotation(Dialog(group = "Limits"));
  Interfaces.RealInput v_s(unit = "1", start = 0) "Signal of the stabiliser, or a change of the set point"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput v(unit = "1", start = 1) "Terminal voltage"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput e_f0(unit = "1", start = 1) "Initial field voltage"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput e_f(unit = "1") "Field voltage"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  parameter Units.PerUnit v_ref(fixed = false) "Initial voltage";
  Units.PerUnit measured "Lagged voltage";
  Units.PerUnit error "Voltage error";
  Units.PerUnit lagged(start = 0, fixed = true) "Lagged error";
initial equation
  v_ref = v;
  measured = v;
equation
  assert(e_min <= e_f0 and e_f0 <= e_max, "The load flow needs a field voltage outside e_min and e_max of the exciter.");
  Tr*der(measured) = v - measured;
  error = v_ref + v_s - measured;
  Tb*der(lagged) = error - lagged;
  e_f = Blocks.clamp(e_f0 + Ka*(lagged + Tc/Tb*(error - lagged)), e_min, e_max);
  annotation(Documentation(info = "<html>
<p><code>e_f = e_f0 + Ka (1 + Tc s)/(1 + Tb s) (v_ref + v_s - v/(1 + Tr s))</code>, within <code>e_min</code> and <code>e_max</code>.
<code>v_ref</code> is the initial voltage.</p>
<p>This is the IEEE type ST1A without the amplifier's lag and the field current limiter, and with limits that do not follow the terminal voltage.
A rate feedback <code>Kf s/(1 + Tf s)</code> is the same as <code>Tc = Tf</code> and <code>Tb = Tf + Ka Kf</code>.</p>
</html>"));
end Exciter;
