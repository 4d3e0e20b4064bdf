within GridLoop.Plants.HybridPlant;
block WindFarm "Wind farm with ramp limits, idling and a restart delay"
  extends Icons.Wind;
  parameter Units.Power_MW p_rated(min = 0) = 22 "Rating" annotation(Dialog(group = "Active power"));
  parameter Units.Power_MW p_start = 20 "Initial power, if it is available"
    annotation(Dialog(group = "Initialisation"));
  parameter Units.Time T_p(min = 1e-6) = 0.5 "Response time of the active power (assumed)"
    annotation(Dialog(group = "Active power"));
  parameter Units.PowerRate_MW ramp_up(min = 0) = 2.2 "Fastest rise, a tenth of the rating per second (assumed)"
    annotation(Dialog(group = "Active power"));
  parameter Units.PowerRate_MW ramp_down(min = 0) = 2.2 "Fastest fall (assumed)"
    annotation(Dialog(group = "Active power"));
  parameter Units.Power_MW p_idle(min = 0) = 0.2 "Power under which the turbines idle (assumed)"
    annotation(Dialog(group = "Idling"));
  parameter Units.Time T_restart(min = 0) = 90 "Time from idling to production (assumed)"
    annotation(Dialog(group = "Idling"));
  parameter Units.ReactivePower_Mvar q_max(min = 0) = 9 "Reactive capability"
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
    annotation(Placement(transformation(extent = {{100, 10}, {120, 30}})));
  Interfaces.RealOutput p_available(unit = "MW") "Most that the wind allows"
    annotation(Placement(transformation(extent = {{100, -30}, {120, -10}})));
  Interfaces.BooleanOutput idle(start = false, fixed = true) "The turbines are idling or starting"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_MW level(start = p_start, fixed = true) "Power that the turbines are set for";
  Boolean asked "The set point is high enough to run";
  discrete Units.Time t_ready(start = 0, fixed = true) "Time at which a restart would be over";
equation
  p_available = Blocks.clamp(p_resource, 0, p_rated);
  asked = p_set > p_idle;
  when asked then
    t_ready = time + T_restart;
  end when;
  idle = if asked then pre(idle) and time < t_ready else pre(idle) or level < p_idle;
  der(level) = Blocks.clamp(((if idle then 0 else Blocks.clamp(p_set, 0, p_available)) - level)/T_p, -ramp_down, ramp_up);
  p = min(level, p_available);
  T_q*der(q) = Blocks.clamp(q_set, -q_max, q_max) - q;
  annotation(
    Documentation(info = "<html>
<pre>
d(level)/dt = (min(p_set, p_available) - level)/T_p, within -ramp_down and ramp_up
p = min(level, p_available)
T_q dq/dt = q_set - q, with q_set within &plusmn; q_max
</pre>
<p>Once both the set point and the power are under <code>p_idle</code>, the turbines idle. They produce again when the set point has been above it
for <code>T_restart</code>. <code>p_available</code> reports the wind, idling or not, as at Haringvliet.</p>
<p>Source: Table I and sections III.B to III.D of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end WindFarm;
