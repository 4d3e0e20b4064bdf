within GridLoop.Plants.HybridPlant;
block Battery "Battery with a state of charge and an efficiency, which also gives reactive power"
  extends Sources.Battery(p_rated = 12, E = 12, soc_start = 0.8, T_p = 0.2);
  parameter Units.ReactivePower_Mvar q_max(min = 0) = 4 "Reactive capability (assumed)"
    annotation(Dialog(group = "Reactive power"));
  parameter Units.Time T_q(min = 1e-6) = 0.5 "Response time of the reactive power (assumed)"
    annotation(Dialog(group = "Reactive power"));
  Interfaces.RealInput q_set(unit = "Mvar", start = 0) "Reactive set point"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput q(unit = "Mvar", start = 0, fixed = true) "Reactive power"
    annotation(Placement(transformation(extent = {{100, 10}, {120, 30}})));
equation
  T_q*der(q) = Blocks.clamp(q_set, -q_max, q_max) - q;
  annotation(
    Documentation(info = "<html>
<p>The active power is that of <a href=\"modelica://GridLoop.Plants.Sources.Battery\">Sources.Battery</a>; its response time is assumed.</p>
<pre>T_q dq/dt = q_set - q, with q_set within &plusmn; q_max</pre>
<p>Source: the rating in Table I of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end Battery;
