within GridLoop.Grids.DC;
model DualActiveBridge "Store behind a dual active bridge under PI control of its power"
  extends Icons.Converter;
  parameter Units.Voltage V(min = 1) = 750 "Nominal voltage, pole to pole" annotation(Dialog(group = "Rating"));
  parameter Units.Power_kW p_rated(min = 1e-6) = 20 "Rating" annotation(Dialog(group = "Rating"));
  parameter Units.PerUnit overload(min = 1) = 2 "Power at the largest phase shift, over the rating (assumed)"
    annotation(Dialog(group = "Rating"));
  parameter Units.PerUnit kp(min = 0) = 2 "Proportional gain (assumed)" annotation(Dialog(group = "Control"));
  parameter Units.Rate ki(min = 0) = 1000 "Integral gain (assumed)" annotation(Dialog(group = "Control"));
  parameter Units.Capacitance C(min = 1e-9) = 0.0005 "Apparent capacitance of the output stage (assumed)"
    annotation(Dialog(group = "Output stage"));
  parameter Units.Time T_i(min = 1e-6) = 0.001 "Lag of the output stage (assumed)"
    annotation(Dialog(group = "Output stage"));
  parameter Units.Time T_m(min = 1e-6) = 0.002 "Lag of the controller's power measurement (assumed)"
    annotation(Dialog(group = "Control"));
  Interfaces.RealInput p_set(unit = "kW", start = 0) "Set point"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput p(unit = "kW") "Power into the network"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Terminal terminal "DC bus"
    annotation(Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  Units.PerUnit d "Phase shift";
protected
  parameter Units.Power_kW p_max = overload*p_rated "Power at the largest phase shift";
  Units.Voltage v_inner(start = V, fixed = true) "Voltage behind the output stage";
  Units.Power_kW p_f(start = 0, fixed = true) "Measured power";
  Units.Power_kW integral(start = 0, fixed = true) "Integral part of the controller";
  Units.Power_kW wanted "Power asked of the bridges";
  Units.PerUnit share "The same over p_max, within 1";
equation
  T_m*der(p_f) = p - p_f;
  wanted = kp*(p_set - p_f) + integral;
  share = Blocks.clamp(wanted/p_max, -1, 1);
  der(integral) = ki*(p_set - p_f) + (share*p_max - wanted)/T_i;
  d = share/(2*(1 + sqrt(1 - abs(share))));
  C*der(v_inner) = 1000*share*p_max/V + terminal.i;
  terminal.v = v_inner + T_i/C*terminal.i;
  p = -terminal.v*terminal.i/1000;
  annotation(
    Documentation(info = "<html>
<p>A PI controller of the filtered power asks for a power, and the phase shift <code>d</code> between the bridges, a share of half a switching period,
is set to give it. Averaged over a period, and with a store of constant voltage:</p>
<pre>
T_m dp_f/dt = p - p_f,  e = p_set - p_f
4 d (1 - |d|) p_max = kp e + ki &int; e dt,  with d within &plusmn; 1/2
i_bridge = 4 d (1 - |d|) p_max/V
T_i di/dt = i_bridge - i - C dv/dt,  p = v i
</pre>
<p><code>p_max = overload p_rated = V<sub>1</sub> V<sub>2</sub>/(8 f L)</code> is the most that the bridges can pass, and the integral does not wind up against it.
The output stage delays the current by <code>T_i</code> and answers a change of the bus voltage like a capacitor.
Because the controller sees the power late, the true power can overshoot by more than 100 %.</p>
</html>"));
end DualActiveBridge;
