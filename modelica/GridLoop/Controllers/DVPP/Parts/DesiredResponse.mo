within GridLoop.Controllers.DVPP.Parts;
block DesiredResponse "Droop with a first-order filter: what the system operator asks for"
  extends Interfaces.Sampled;
  parameter Units.Frequency f0 = 50 "Nominal frequency";
  parameter Units.PowerPerFrequency_kW D = 6.5 "Droop gain";
  parameter Units.Time tau(min = 0) = 0.25 "Time constant of the filter";
  Interfaces.RealInput f(unit = "Hz", start = f0) "Measured frequency"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput dp(unit = "kW", start = 0, fixed = true) "Change of power wanted of the whole plant"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  discrete Units.Power_kW next(start = 0, fixed = true) "Value of dp at the next sample";
initial equation
  assert(abs(f - f0) < 0.1*f0,
    "The frequency starts far from f0. Set f0 to the nominal frequency of the grid.", AssertionLevel.warning);
equation
  assert(tau >= T, "tau must be at least the sample period T: forward Euler rings below it");
  when sample(0, T) then
    dp = pre(next);
    next = dp + T/tau*(-D*(f - f0) - dp);
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "T_des")}),
    Documentation(info = "<html>
<p><code>dp = -D/(tau (z - 1)/T + 1) (f - f0)</code>: the filter by forward Euler.</p>
<p>Source: eq. 4 and 22 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end DesiredResponse;
