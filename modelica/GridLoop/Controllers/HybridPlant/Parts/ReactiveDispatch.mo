within GridLoop.Controllers.HybridPlant.Parts;
block ReactiveDispatch "Integral control of the reactive power at the connection, dispatched by priority"
  extends Interfaces.Sampled(T = 0.1);
  parameter Units.ReactivePower_Mvar q_wind_max(min = 0) = 9 "Reactive capability of wind";
  parameter Units.ReactivePower_Mvar q_solar_max(min = 0) = 17 "Reactive capability of solar";
  parameter Units.ReactivePower_Mvar q_battery_max(min = 0) = 4 "Reactive capability of the battery (assumed)";
  parameter Units.Rate ki_q = 0.4 "Integral gain of the reactive power control (assumed)";
  Units.ReactivePower_Mvar wind_room = q_wind_max "Capability of wind, if it varies with time" annotation(Dialog);
  Units.ReactivePower_Mvar solar_room = q_solar_max "Capability of solar, if it varies with time" annotation(Dialog);
  Units.ReactivePower_Mvar battery_room = q_battery_max "Capability of the battery, if it varies with time" annotation(Dialog);
  Interfaces.RealInput q_ref(unit = "Mvar") "Reactive power to deliver"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput q_pcc(unit = "Mvar") "Measured reactive power"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput wind_first(unit = "1") "1 if wind goes first, 0 if solar does"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput q_wind(unit = "Mvar", start = 0, fixed = true) "Reactive set point of wind"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput q_solar(unit = "Mvar", start = 0, fixed = true) "Reactive set point of solar"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput q_battery(unit = "Mvar", start = 0, fixed = true) "Reactive set point of the battery"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.ReactivePower_Mvar q_farms = wind_room + solar_room "Capability of wind and solar";
  discrete Units.ReactivePower_Mvar q_plant(start = 0, fixed = true) "Sum of the reactive set points";
equation
  when sample(0, T) then
    q_plant = Blocks.clamp(pre(q_plant) + ki_q*T*(q_ref - q_pcc), -q_farms - battery_room, q_farms + battery_room);
    q_battery = q_plant - Blocks.clamp(q_plant, -q_farms, q_farms);
    q_wind = (if q_plant < 0 then -1 else 1)*firstShare(min(abs(q_plant), q_farms), wind_room, solar_room, wind_first);
    q_solar = q_plant - q_battery - q_wind;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "Q")}),
    Documentation(info = "<html>
<pre>q_plant = ki_q &int; (q_ref - q_pcc) dt, within the sum of the capabilities</pre>
<p>Wind and solar take it in the chosen order, and the battery last. Their capabilities do not depend on the weather.</p>
<p>Source: section III.D of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end ReactiveDispatch;
