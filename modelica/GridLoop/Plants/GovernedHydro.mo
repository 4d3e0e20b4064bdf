within GridLoop.Plants;
block GovernedHydro "Hydro unit with a PI governor, a gate servo and a waterway, linear about its operating point"
  extends Icons.Hydro;
  parameter Units.Power_MW S(min = 0) = 100 "Rating (assumed)" annotation(Dialog(group = "Rating"));
  parameter Units.Frequency f0 = 50 "Nominal frequency" annotation(Dialog(group = "Rating"));
  parameter Units.Frequency deadband(min = 0) = 0.1 "Deviation that the governor ignores"
    annotation(Dialog(group = "Governor"));
  parameter Units.PerUnit R(min = 0) = 0.08 "Droop (assumed)" annotation(Dialog(group = "Governor"));
  parameter Units.PerUnit kp = 1.5 "Proportional gain (assumed)" annotation(Dialog(group = "Governor"));
  parameter Units.Rate ki = 0.25 "Integral gain (assumed)" annotation(Dialog(group = "Governor"));
  parameter Units.PerUnit g0(min = 1e-6, max = 1) = 0.8 "Operating gate opening" annotation(Dialog(group = "Turbine"));
  parameter Units.Time Tw(min = 1e-6) = 1.4 "Water time constant" annotation(Dialog(group = "Turbine"));
  parameter Units.Time T_servo(min = 1e-6) = 0.2 "Lag of the gate servo" annotation(Dialog(group = "Gate servo"));
  parameter Units.Rate gate_rate(min = 0) = 0.1 "Fastest movement of the gate" annotation(Dialog(group = "Gate servo"));
  Interfaces.RealInput f(unit = "Hz", start = f0) "Measured frequency"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput p(unit = "MW") "Active power"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Units.PerUnit e "Governor error";
  Units.PerUnit integral(start = 0, fixed = true) "Integral part of the governor";
  Units.PerUnit gate(start = 0, fixed = true) "Gate opening less g0";
  Units.PerUnit water(start = 0, fixed = true) "Flow less its operating value";
initial equation
  assert(abs(f - f0) < 0.1*f0,
    "The frequency starts far from f0. Set f0 to the nominal frequency of the grid.", AssertionLevel.warning);
equation
  e = (f0 - f - Blocks.clamp(f0 - f, -deadband, deadband))/f0 - R*gate;
  der(integral) = ki*e;
  der(gate) = Blocks.clamp((kp*e + integral - gate)/T_servo, -gate_rate, gate_rate);
  g0*Tw/2*der(water) = gate - water;
  p = S*(g0 + 3*water - 2*gate);
  annotation(
    Documentation(info = "<html>
<p>In per unit of the rating, with <code>e = (f0 - f)/f0 - R gate</code>:</p>
<pre>
T_servo d(gate)/dt = kp e + ki &int; e dt - gate, no faster than gate_rate
dp = (1 - g0 Tw s)/(1 + g0 Tw s/2) gate
p = S (g0 + dp)
</pre>
<p>The power first moves the wrong way, and reaches its droop value with the time constant <code>(1 + R kp)/(R ki)</code>. The defaults make a slow unit
that gives 10 MW at 0.4 Hz outside its dead band. Servo and waterway are those of Bj&ouml;rk, Johansson and D&ouml;rfler's Nordic five-bus model.</p>
</html>"));
end GovernedHydro;
