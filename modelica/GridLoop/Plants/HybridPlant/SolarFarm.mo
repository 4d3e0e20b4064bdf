within GridLoop.Plants.HybridPlant;
block SolarFarm "Solar farm that never falls below a floor"
  extends Icons.Solar;
  parameter Units.Power_MW p_rated(min = 0) = 32 "Rating" annotation(Dialog(group = "Active power"));
  parameter Units.Power_MW p_start = 20 "Initial power, if it is available"
    annotation(Dialog(group = "Initialisation"));
  parameter Units.Power_MW p_floor(min = 0) = 1 "Power of the units that are never curtailed"
    annotation(Dialog(group = "Active power"));
  parameter Units.Time T_p(min = 1e-6) = 0.3 "Response time of the active power (assumed)"
    annotation(Dialog(group = "Active power"));
  parameter Units.PowerRate_MW ramp(min = 0) = 6.4 "Fastest change, a fifth of the rating per second (assumed)"
    annotation(Dialog(group = "Active power"));
  parameter Units.ReactivePower_Mvar q_max(min = 0) = 17 "Reactive capability"
    annotation(Dialog(group = "Reactive power"));
  parameter Units.Time T_q(min = 1e-6) = 0.5 "Response time of the reactive power (assumed)"
    annotation(Dialog(group = "Reactive power"));
  Interfaces.RealInput p_set(unit = "MW", start = 20) "Set point"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput q_set(unit = "Mvar", start = 0) "Reactive set point"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput p_resource(unit = "MW", start = 20) "Power that the weather offers"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p(unit = "MW") "Active power"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput q(unit = "Mvar", start = 0, fixed = true) "Reactive power"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput p_available(unit = "MW") "Most that the sun allows"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_MW level(start = p_start, fixed = true) "Power that the inverters are set for";
equation
  p_available = Blocks.clamp(p_resource, 0, p_rated);
  der(level) = Blocks.clamp((Blocks.clamp(p_set, p_floor, p_available) - level)/T_p, -ramp, ramp);
  p = min(level, p_available);
  T_q*der(q) = Blocks.clamp(q_set, -q_max, q_max) - q;
  annotation(
    Documentation(info = "<html>
<pre>
d(level)/dt = (min(max(p_set, p_floor), p_available) - level)/T_p, within &plusmn; ramp
p = min(level, p_available)
T_q dq/dt = q_set - q, with q_set within &plusmn; q_max
</pre>
<p>A few units always run at full power to measure what is available; they make the floor. The paper gives the rating as both 38 MW and 32 MVA;
this is the table's value.</p>
<p>Source: Table I and sections III.B and III.D of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end SolarFarm;
