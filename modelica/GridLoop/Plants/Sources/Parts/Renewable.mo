within GridLoop.Plants.Sources.Parts;
partial block Renewable "Source that follows its set point as far as the weather allows"
  extends Icons.Block;
  parameter Units.Power_MW p_rated(min = 0) "Rating" annotation(Dialog(group = "Active power"));
  parameter Units.Time T_p(min = 1e-6) "Response time" annotation(Dialog(group = "Active power"));
  parameter Units.PerUnit loading(min = 0, max = 1) = 0.72 "Part of the available power that it gives without a service"
    annotation(Dialog(group = "Active power"));
  Interfaces.RealInput p_set(unit = "MW", start = loading*p_rated) "Set point"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealOutput p(unit = "MW") "Active power"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput p_base(unit = "MW") "Power without a service"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput p_available(unit = "MW") "Most that the weather allows"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.PerUnit offered "Power that the weather offers, over the rating";
  Units.Power_MW change(start = 0, fixed = true) "Lagged set point less p_base";
equation
  p_available = p_rated*Blocks.clamp(offered, 0, 1);
  p_base = loading*p_available;
  T_p*der(change) = Blocks.clamp(p_set, 0, p_available) - p_base - change;
  p = Blocks.clamp(p_base + change, 0, p_available);
  annotation(Documentation(info = "<html>
<pre>
p_base = loading p_available
p = p_base + (p_set - p_base)/(1 + T_p s)
</pre>
<p>Both <code>p_set</code> and <code>p</code> are held between 0 and <code>p_available</code>. A change of the weather shows at once, and the control then
corrects it with the lag <code>T_p</code>. The source starts at <code>p_base</code>. A source adds the equation for <code>offered</code>.</p>
</html>"));
end Renewable;
