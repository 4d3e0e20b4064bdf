within GridLoop.Controllers.HybridPlant.Parts;
block ResponseCurve "Look-up table from frequency to the reserve that is owed"
  extends Interfaces.Sampled(T = 0.1);
  parameter Units.Frequency curve_f[10] = {49.5, 49.9, 50.1, 50.5, 50.5, 50.5, 50.5, 50.5, 50.5, 50.5}
    "Frequencies of the FCR curve, rising; repeat the last to use fewer points";
  parameter Units.PerUnit curve_p[10] = {1, 0, 0, -1, -1, -1, -1, -1, -1, -1}
    "Activation at those frequencies: 1 is the whole upward volume, -1 the whole downward one";
  Interfaces.RealInput f(unit = "Hz") "Measured frequency"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput fcr_up(unit = "MW") "Upward volume sold"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput fcr_down(unit = "MW") "Downward volume sold"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p_owed(unit = "MW", start = 0, fixed = true) "Reserve owed at the connection now, positive upward"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Units.PerUnit activation "Value of the curve";
initial equation
  assert(f > curve_f[1] - 5 and f < curve_f[10] + 5,
    "The frequency starts far from the FCR curve. Set curve_f for the nominal frequency of the grid.", AssertionLevel.warning);
equation
  assert(min(curve_f[2:10] - curve_f[1:9]) >= 0, "curve_f must not fall from one point to the next");
  activation = curve_p[1] + sum(
    (curve_p[i] - curve_p[i - 1])*Blocks.clamp((f - curve_f[i - 1])/max(curve_f[i] - curve_f[i - 1], 1e-9), 0, 1)
    for i in 2:10);
  when sample(0, T) then
    p_owed = max(activation, 0)*max(fcr_up, 0) + min(activation, 0)*max(fcr_down, 0);
  end when;
  annotation(
    Icon(graphics = {Line(points = {{-80, 50}, {-55, 50}, {-15, 0}, {15, 0}, {55, -50}, {80, -50}}, thickness = 0.5)}),
    Documentation(info = "<html>
<p>Straight lines join up to ten points, and the end values are held. Two points at one frequency make a step.
A positive activation is a share of <code>fcr_up</code>, a negative one of <code>fcr_down</code>, so the product need not be symmetric.
The default is the Swedish FCR-D: nothing from 49.9 to 50.1 Hz, everything at 49.5 and 50.5 Hz.</p>
<p>Source: Figure 4 and section II.B of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end ResponseCurve;
