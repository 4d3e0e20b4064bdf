within GridLoop.Plants.TestBed;
block PV "PV plant that tracks a demanded power"
  extends Icons.Solar;
  parameter Units.Power_kW p_start = 3 "Initial power" annotation(Dialog(group = "Converter"));
  parameter Units.Power_kW p_rated = 11 "Rating of the converter" annotation(Dialog(group = "Converter"));
  parameter Units.Time T1(min = 1e-6) = 0.009936 "Time constant of the real pole"
    annotation(Dialog(group = "Transfer function"));
  parameter Units.AngularFrequency w(min = 1e-6) = 66.843 "Natural frequency of the pole pair"
    annotation(Dialog(group = "Transfer function"));
  parameter Units.PerUnit zeta = 0.98133 "Damping of the pole pair" annotation(Dialog(group = "Transfer function"));
  parameter Units.Time b1 = 0.00079357 "First-order coefficient of the numerator"
    annotation(Dialog(group = "Transfer function"));
  parameter Real b2(unit = "s2") = 0.00027576 "Second-order coefficient of the numerator"
    annotation(Dialog(group = "Transfer function"));
  Interfaces.RealInput p_set(unit = "kW", start = 3) "Set point"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_resource(unit = "kW", start = 4.5) "Power that the weather offers (assumed)"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p(unit = "kW") "Power into the grid"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput dp(unit = "kW") "Change of the power from p_start"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput p_available(unit = "kW") "Most that the plant can give now"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_kW x1(start = p_start, fixed = true) "Set point after the real pole";
  Units.Power_kW x2(start = p_start, fixed = true) "Set point after all three poles";
  Units.PowerRate_kW slope(start = 0, fixed = true) "Derivative of x2";
  Real curvature(unit = "kW/s2") "Second derivative of x2";
equation
  p_available = Blocks.clamp(p_resource, 0, p_rated);
  T1*der(x1) = Blocks.clamp(p_set, 0, p_available) - x1;
  curvature = w^2*(x1 - x2) - 2*zeta*w*slope;
  der(x2) = slope;
  der(slope) = curvature;
  p = Blocks.clamp(x2 + b1*slope + b2*curvature, 0, p_available);
  dp = p - p_start;
  annotation(
    Documentation(info = "<html>
<pre>
p = (b2 s&sup2; + b1 s + 1)/((T1 s + 1)(s&sup2;/w&sup2; + 2 zeta s/w + 1)) p_set, within 0 and p_available
</pre>
<p>The paper's transfer function has a pole at z = 1.0007 beside a zero at 1.0001, an effect of rounding that makes it unstable.
With that pair cancelled and the gain scaled to 1, this is its continuous equivalent: for a held set point the two agree at every 10 ms sample.</p>
<p>Source: eq. 15, 16 and Table 3 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end PV;
