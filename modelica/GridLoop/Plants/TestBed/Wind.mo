within GridLoop.Plants.TestBed;
block Wind "Wind plant with a fast start, a slow pitch-limited remainder and a rate limit"
  extends Icons.Wind;
  parameter Units.Power_kW p_start = 2 "Initial power" annotation(Dialog(group = "Converter"));
  parameter Units.Power_kW p_rated = 11 "Rating of the converter" annotation(Dialog(group = "Converter"));
  parameter Units.PerUnit k_fast(min = 0, max = 1) = 0.487 "Share of a step that comes at once (fitted)"
    annotation(Dialog(group = "Response"));
  parameter Units.Time T_fast(min = 1e-6) = 0.02 "Time constant of that share (fitted)"
    annotation(Dialog(group = "Response"));
  parameter Units.Time T_pitch(min = 1e-6) = 3.5
    "Time constant of the remainder, as in the wind plant's participation factor (assumed)"
    annotation(Dialog(group = "Response"));
  parameter Units.PowerRate_kW rate(min = 0) = 0.5 "Fastest change of the internal reference (assumed)"
    annotation(Dialog(group = "Rate limits"));
  parameter Units.PowerRate_kW pitch_rate(min = 0) = 0.2 "Fastest change by pitching (assumed)"
    annotation(Dialog(group = "Rate limits"));
  Interfaces.RealInput p_set(unit = "kW", start = 2) "Set point"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_resource(unit = "kW", start = 3) "Power that the weather offers (assumed)"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p(unit = "kW") "Power into the grid"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput dp(unit = "kW") "Change of the power from p_start"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput p_available(unit = "kW") "Most that the plant can give now"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_kW reference(start = p_start, fixed = true) "Set point after the rate limit";
  Units.Power_kW pitched(start = p_start, fixed = true) "Power that the pitch angle sustains";
equation
  p_available = Blocks.clamp(p_resource, 0, p_rated);
  der(reference) = Blocks.clamp((Blocks.clamp(p_set, 0, p_available) - reference)/T_fast, -rate, rate);
  der(pitched) = Blocks.clamp((reference - pitched)/T_pitch, -pitch_rate, pitch_rate);
  p = min(k_fast*reference + (1 - k_fast)*pitched, p_available);
  dp = p - p_start;
  annotation(
    Documentation(info = "<html>
<pre>
d(reference)/dt = (p_set - reference)/T_fast, within &plusmn; rate
d(pitched)/dt = (reference - pitched)/T_pitch, within &plusmn; pitch_rate
p = k_fast reference + (1 - k_fast) pitched, at most p_available
</pre>
<p>The paper's transfer function is unstable as printed: four decimals are too few for poles so near z = 1, and the plant cannot be
recovered from them. What the coefficients do fix is a pole near -50 rad/s and a step response that starts 0.194, 0.311, 0.380 at 10, 20 and 30 ms.
This stable unit-gain plant has that start for a step small enough to stay within the rate limit.</p>
<p>Source: eq. 17, 18 and Table 3 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end Wind;
