within GridLoop.Controllers.HybridPlant.Parts;
block Curtailment "Set points of wind and solar: their capability, curtailed by priority, plus their activated reserve"
  extends Interfaces.Sampled(T = 0.1);
  parameter Units.Power_MW p_wind_min(min = 0) = 0.5
    "Lowest set point of wind, which keeps the turbines running (assumed)";
  parameter Units.Power_MW p_solar_min(min = 0) = 1 "Lowest set point of solar";
  Units.Power_MW wind_floor = p_wind_min "Lowest set point of wind, if it varies with time" annotation(Dialog);
  Units.Power_MW solar_floor = p_solar_min "Lowest set point of solar, if it varies with time" annotation(Dialog);
  Interfaces.RealInput p_plant(unit = "MW") "Sum of the set points of the assets"
    annotation(Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
  Interfaces.RealInput p_activated(unit = "MW") "Part of p_plant that is upward reserve"
    annotation(Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput activated_wind(unit = "MW") "Reserve released by wind"
    annotation(Placement(transformation(extent = {{-120, 10}, {-100, 30}})));
  Interfaces.RealInput activated_solar(unit = "MW") "Reserve released by solar"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput wind_baseline(unit = "MW") "Capability of wind for the baseline"
    annotation(Placement(transformation(extent = {{-120, -30}, {-100, -10}})));
  Interfaces.RealInput solar_baseline(unit = "MW") "Capability of solar for the baseline"
    annotation(Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealInput wind_first(unit = "1") "1 if wind is curtailed first, 0 if solar is"
    annotation(Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
  Interfaces.RealOutput p_wind(unit = "MW", start = 0, fixed = true) "Set point of wind"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput p_solar(unit = "MW", start = 0, fixed = true) "Set point of solar"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_MW surplus = wind_baseline + solar_baseline - (p_plant - p_activated) "Power to curtail";
  Units.Power_MW from_wind = firstShare(
    surplus, max(wind_baseline - wind_floor, 0), max(solar_baseline - solar_floor, 0), wind_first) "Part of wind";
equation
  when sample(0, T) then
    p_wind = wind_baseline - from_wind + activated_wind;
    p_solar = solar_baseline - (surplus - from_wind) + activated_solar;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "curtail")}),
    Documentation(info = "<html>
<p>What the baseline capabilities exceed <code>p_plant - p_activated</code> by is curtailed in the chosen order, each asset down to its
minimum set point. This serves a low market baseline and downward reserve alike; the battery takes no part.</p>
<p>Source: the active power dispatch block in section II.A of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end Curtailment;
