within GridLoop.Converters;
block PowerLoop "Grid-connected converter under PI control of its active power"
  extends Icons.Converter;
  parameter Units.ApparentPower_kVA S(min = 0) = 10 "Rating" annotation(Dialog(group = "Rating"));
  parameter Units.AngularFrequency omega(min = 0) = 10 "Natural frequency of the power loop (assumed)"
    annotation(Dialog(group = "Power loop"));
  parameter Units.PerUnit zeta(min = 0) = 0.7 "Damping of the power loop (assumed)"
    annotation(Dialog(group = "Power loop"));
  parameter Units.Power_kW k_v(min = 0) = 0 "Extra power per unit of a sudden voltage dip (assumed)"
    annotation(Dialog(group = "Voltage dips"));
  parameter Units.Time T_v(min = 1e-6) = 0.02 "Time in which a dip takes effect: one cycle (assumed)"
    annotation(Dialog(group = "Voltage dips"));
  parameter Units.Time T_limit(min = 1e-6) = 0.002 "Time constant with which the power meets its limit (assumed)"
    annotation(Dialog(group = "Rating"));
  Interfaces.RealInput p_set(unit = "kW", start = 0) "Set point"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput v(unit = "1", start = 1) "Voltage at the terminals"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p(unit = "kW", start = 0, fixed = true) "Power into the grid"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Units.PerUnit v_f "Voltage after its lag";
  Units.PowerRate_kW integral(start = 0, fixed = true) "Integral part of the controller";
  Units.PowerRate_kW wanted "Change of the power without the limit";
initial equation
  v_f = v;
equation
  T_v*der(v_f) = v - v_f;
  wanted = 2*zeta*omega*(p_set - p) + integral - k_v*(v - v_f)/T_v;
  der(p) = Blocks.clamp(wanted, (-v*S - p)/T_limit, (v*S - p)/T_limit);
  der(integral) = omega^2*(p_set - p) + omega*(der(p) - wanted);
  annotation(
    Documentation(info = "<html>
<p>A PI controller turns the converter's voltage against the grid's, so the power is the integral of its output. With <code>e = p_set - p</code>:</p>
<pre>
dp/dt = 2 &zeta; &omega; e + &omega;&sup2; &int; e dt - k_v dv_f/dt
T_v dv_f/dt = v - v_f
</pre>
<p>On a stiff grid that is <code>p/p_set = (2 &zeta; &omega; s + &omega;&sup2;)/(s&sup2; + 2 &zeta; &omega; s + &omega;&sup2;)</code>. The zero matters: set point modulation
cannot help a plain two-pole lag with the same overshoot. A dip in the voltage draws extra power from the converter until the loop takes it back.</p>
<p>The current limit holds the power within <code>&plusmn;v S</code>, and the integral does not wind up against it. The reactive power is 0.</p>
</html>"));
end PowerLoop;
