within GridLoop.Controllers.HybridPlant;
block PlantController "Hybrid power plant controller with frequency containment reserve"
  extends Parts.Controller(
    wind(p_min = {p_wind_min}, q_max = {q_wind_max}),
    solar(p_min = {p_solar_min}, q_max = {q_solar_max}),
    battery(q_max = {q_battery_max}));
  parameter Units.Power_MW p_wind_min(min = 0) = 0.5
    "Lowest set point of wind, which keeps the turbines running (assumed)"
    annotation(Dialog(group = "Minimum set points"));
  parameter Units.Power_MW p_solar_min(min = 0) = 1 "Lowest set point of solar"
    annotation(Dialog(group = "Minimum set points"));
  parameter Units.ReactivePower_Mvar q_wind_max(min = 0) = 9 "Reactive capability of wind"
    annotation(Dialog(group = "Reactive power"));
  parameter Units.ReactivePower_Mvar q_solar_max(min = 0) = 17 "Reactive capability of solar"
    annotation(Dialog(group = "Reactive power"));
  parameter Units.ReactivePower_Mvar q_battery_max(min = 0) = 4 "Reactive capability of the battery (assumed)"
    annotation(Dialog(group = "Reactive power"));
  Interfaces.RealInput p_wind_available(unit = "MW", start = -1e6)
    "Available wind power; the default says that there is none"
    annotation(Placement(transformation(extent = {{-482, -440}, {-462, -424}}),
      iconTransformation(extent = {{-110, -15}, {-100, -5}})));
  Interfaces.RealInput p_wind_meas(unit = "MW", start = 0) "Measured wind power"
    annotation(Placement(transformation(extent = {{-482, -456}, {-462, -440}}),
      iconTransformation(extent = {{-110, -45}, {-100, -35}})));
  Interfaces.RealOutput p_wind(unit = "MW") "Set point of wind"
    annotation(Placement(transformation(extent = {{462, -480}, {482, -464}}),
      iconTransformation(extent = {{100, 85}, {110, 95}})));
  Interfaces.RealOutput q_wind(unit = "Mvar") "Reactive set point of wind"
    annotation(Placement(transformation(extent = {{462, -496}, {482, -480}}),
      iconTransformation(extent = {{100, 75}, {110, 85}})));
  Interfaces.RealInput p_solar_available(unit = "MW", start = -1e6)
    "Available solar power; the default says that there is none"
    annotation(Placement(transformation(extent = {{-482, -540}, {-462, -524}}),
      iconTransformation(extent = {{-110, -25}, {-100, -15}})));
  Interfaces.RealInput p_solar_meas(unit = "MW", start = 0) "Measured solar power"
    annotation(Placement(transformation(extent = {{-482, -556}, {-462, -540}}),
      iconTransformation(extent = {{-110, -55}, {-100, -45}})));
  Interfaces.RealOutput p_solar(unit = "MW") "Set point of solar"
    annotation(Placement(transformation(extent = {{462, -580}, {482, -564}}),
      iconTransformation(extent = {{100, 65}, {110, 75}})));
  Interfaces.RealOutput q_solar(unit = "Mvar") "Reactive set point of solar"
    annotation(Placement(transformation(extent = {{462, -596}, {482, -580}}),
      iconTransformation(extent = {{100, 55}, {110, 65}})));
  Interfaces.RealInput p_battery_available(unit = "MW", start = -1e6)
    "Most that the battery can discharge; the default says that there is none"
    annotation(Placement(transformation(extent = {{-482, -640}, {-462, -624}}),
      iconTransformation(extent = {{-110, -35}, {-100, -25}})));
  Interfaces.RealInput p_battery_meas(unit = "MW", start = 0) "Measured battery power"
    annotation(Placement(transformation(extent = {{-482, -656}, {-462, -640}}),
      iconTransformation(extent = {{-110, -65}, {-100, -55}})));
  Interfaces.RealOutput p_battery(unit = "MW") "Set point of the battery"
    annotation(Placement(transformation(extent = {{462, -680}, {482, -664}}),
      iconTransformation(extent = {{100, 45}, {110, 55}})));
  Interfaces.RealOutput q_battery(unit = "Mvar") "Reactive set point of the battery"
    annotation(Placement(transformation(extent = {{462, -696}, {482, -680}}),
      iconTransformation(extent = {{100, 35}, {110, 45}})));
equation
  connect(p_wind_available, wind.p_available[1])
    annotation(Line(points = {{-472, -432}, {-44, -432}}, color = {0, 0, 127}));
  connect(p_wind_meas, wind.p_meas[1])
    annotation(Line(points = {{-472, -448}, {-44, -448}}, color = {0, 0, 127}));
  connect(wind.p_set[1], p_wind)
    annotation(Line(points = {{44, -472}, {472, -472}}, color = {0, 0, 127}));
  connect(wind.q_set[1], q_wind)
    annotation(Line(points = {{44, -488}, {472, -488}}, color = {0, 0, 127}));
  connect(p_solar_available, solar.p_available[1])
    annotation(Line(points = {{-472, -532}, {-44, -532}}, color = {0, 0, 127}));
  connect(p_solar_meas, solar.p_meas[1])
    annotation(Line(points = {{-472, -548}, {-44, -548}}, color = {0, 0, 127}));
  connect(solar.p_set[1], p_solar)
    annotation(Line(points = {{44, -572}, {472, -572}}, color = {0, 0, 127}));
  connect(solar.q_set[1], q_solar)
    annotation(Line(points = {{44, -588}, {472, -588}}, color = {0, 0, 127}));
  connect(p_battery_available, battery.p_available[1])
    annotation(Line(points = {{-472, -632}, {-44, -632}}, color = {0, 0, 127}));
  connect(p_battery_meas, battery.p_meas[1])
    annotation(Line(points = {{-472, -648}, {-44, -648}}, color = {0, 0, 127}));
  connect(battery.p_set[1], p_battery)
    annotation(Line(points = {{44, -672}, {472, -672}}, color = {0, 0, 127}));
  connect(battery.q_set[1], q_battery)
    annotation(Line(points = {{44, -688}, {472, -688}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-462, -720}, {462, 400}})),
    Documentation(info = "<html>
<p>For at most one wind farm, one solar farm and one battery; <a href=\"modelica://GridLoop.Controllers.HybridPlant.MultiAssetController\">MultiAssetController</a> takes any number.
An asset whose available power is left unconnected in a study is not there: it holds no reserve and gets no set point.
<a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Controller\">Parts.Controller</a> gives the order of the calculation, and its source.</p>
</html>"));
end PlantController;
