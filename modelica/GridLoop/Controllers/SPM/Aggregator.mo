within GridLoop.Controllers.SPM;
block Aggregator "Calls up a reserve when the frequency falls to a threshold"
  extends Icons.Block;
  parameter Units.Frequency f_trigger = 49.8 "Threshold";
  parameter Units.Power_kW p_reserve = 1 "Set point of each unit once called (assumed)";
  Interfaces.RealInput f(unit = "Hz", start = 50) "Grid frequency"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput p_sp(unit = "kW") "Set point of each unit"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
initial equation
  p_sp = if f < f_trigger then p_reserve else 0;
  assert(abs(f - f_trigger) < 5,
    "The frequency starts far from f_trigger. Set that for the nominal frequency of the grid.", AssertionLevel.warning);
equation
  when f < f_trigger then
    p_sp = p_reserve;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "VPP")}),
    Documentation(info = "<html>
<p><code>p_sp</code> is 0 until <code>f</code> first falls below <code>f_trigger</code>, and <code>p_reserve</code> from then on.</p>
<p>Source: section 5 of Syed et al., cited in <a href=\"modelica://GridLoop.Controllers.SPM\">Controllers.SPM</a>.</p>
</html>"));
end Aggregator;
