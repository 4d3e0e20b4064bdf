within GridLoop.Controllers.HybridPlant.Parts;
block Reservation "Upward reserve set aside: from the battery first, then by priority"
  extends Interfaces.Sampled(T = 0.1);
  parameter Units.PerUnit loss_max(min = 0) = 0.05
    "Worst-case loss on each further MW through the collector (fitted)";
  parameter Units.Power_MW p_wind_min(min = 0) = 0.5
    "Lowest set point of wind, which keeps the turbines running (assumed)";
  parameter Units.Power_MW p_solar_min(min = 0) = 1 "Lowest set point of solar";
  Units.Power_MW wind_floor = p_wind_min "Lowest set point of wind, if it varies with time" annotation(Dialog);
  Units.Power_MW solar_floor = p_solar_min "Lowest set point of solar, if it varies with time" annotation(Dialog);
  parameter Boolean battery_only = false "Only the battery may hold upward reserve";
  Interfaces.RealInput fcr_up(unit = "MW") "Upward volume sold"
    annotation(Placement(transformation(extent = {{-140, 60}, {-100, 100}})));
  Interfaces.RealInput p_wind_available(unit = "MW") "Available wind power"
    annotation(Placement(transformation(extent = {{-140, 20}, {-100, 60}})));
  Interfaces.RealInput p_solar_available(unit = "MW") "Available solar power"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput p_battery_available(unit = "MW") "Most that the battery can discharge"
    annotation(Placement(transformation(extent = {{-140, -60}, {-100, -20}})));
  Interfaces.RealInput wind_first(unit = "1") "1 if wind supports the battery first, 0 if solar does"
    annotation(Placement(transformation(extent = {{-140, -100}, {-100, -60}})));
  Interfaces.RealOutput reserved_battery(unit = "MW", start = 0, fixed = true) "Reserve held by the battery"
    annotation(Placement(transformation(extent = {{100, 60}, {120, 80}})));
  Interfaces.RealOutput reserved_wind(unit = "MW", start = 0, fixed = true) "Reserve held by wind"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput reserved_solar(unit = "MW", start = 0, fixed = true) "Reserve held by solar"
    annotation(Placement(transformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput reserved(unit = "MW", start = 0, fixed = true) "Sum of the three"
    annotation(Placement(transformation(extent = {{100, 0}, {120, 20}})));
  Interfaces.RealOutput wind_baseline(unit = "MW", start = 0, fixed = true) "Capability of wind for the baseline"
    annotation(Placement(transformation(extent = {{100, -20}, {120, 0}})));
  Interfaces.RealOutput solar_baseline(unit = "MW", start = 0, fixed = true) "Capability of solar for the baseline"
    annotation(Placement(transformation(extent = {{100, -40}, {120, -20}})));
  Interfaces.RealOutput p_highest(unit = "MW", start = 0, fixed = true) "Highest baseline of the assets together"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
  Interfaces.RealOutput p_lowest(unit = "MW", start = 0, fixed = true) "Lowest baseline of the assets together"
    annotation(Placement(transformation(extent = {{100, -80}, {120, -60}})));
protected
  Units.Power_MW wanted = (1 + loss_max)*max(fcr_up, 0) "Reserve to hold at the assets";
  Units.Power_MW wind = if battery_only then 0 else max(p_wind_available - wind_floor, 0) "Room of wind";
  Units.Power_MW solar = if battery_only then 0 else max(p_solar_available - solar_floor, 0) "Room of solar";
equation
  when sample(0, T) then
    reserved_battery = Blocks.clamp(p_battery_available, 0, wanted);
    reserved = min(wanted, reserved_battery + wind + solar);
    reserved_wind = firstShare(reserved - reserved_battery, wind, solar, wind_first);
    reserved_solar = reserved - reserved_battery - reserved_wind;
    wind_baseline = max(p_wind_available, 0) - reserved_wind;
    solar_baseline = max(p_solar_available, 0) - reserved_solar;
    p_highest = wind_baseline + solar_baseline;
    p_lowest = min(wind_floor, wind_baseline) + min(solar_floor, solar_baseline);
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "reserve")}),
    Documentation(info = "<html>
<p>The volume sold, raised by the worst-case loss, is taken from the battery and then from wind and solar in the chosen order.
Each of those two keeps its minimum set point. What they have left is their capability for the baseline; the battery has none.</p>
<pre>reserved_battery + reserved_wind + reserved_solar = min((1 + loss_max) fcr_up, all that can be reserved)</pre>
<p>Source: Figure 5 and section II.A of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end Reservation;
