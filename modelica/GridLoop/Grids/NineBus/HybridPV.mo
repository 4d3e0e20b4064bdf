within GridLoop.Grids.NineBus;
model HybridPV "At bus 3, wind and the battery form the grid, and PV follows"
  extends Parts.Plant(p_grid = meter3.p, q_grid = meter3.q,
    wind(p_set = p[1]), pv(p_set = pv.p_base + pv_dp_set));
  Interfaces.RealInput wind_f_set(unit = "Hz", start = system.f_start) "Frequency that the wind farm is to impose"
    annotation(Placement(transformation(extent = {{-240, -110}, {-220, -90}}), iconTransformation(extent = {{-120, -40}, {-100, -20}})));
  Interfaces.RealInput pv_dp_set(unit = "MW", start = 0) "Set point of the PV plant, less its p_base"
    annotation(Placement(transformation(extent = {{-240, -140}, {-220, -120}}), iconTransformation(extent = {{-120, -70}, {-100, -50}})));
  Converters.GridForming wind_converter(S = 70.5, P = p0[1], p_min = 0, p_max = wind.p_available,
    f_set = wind_f_set, q_set = q0[1] + dq_set[1]) "Converter of the wind farm"
    annotation(Placement(transformation(extent = {{280, 0}, {300, 20}})));
  Converters.GridFollowing pv_converter(S = 53, p_set = pv.p, q_set = q0[2] + dq_set[2]) "Converter of the PV plant"
    annotation(Placement(transformation(extent = {{280, -40}, {300, -20}})));
equation
  p[1:2] = {wind_converter.p, pv_converter.p};
  q[1:2] = {wind_converter.q, pv_converter.q};
  connect(meter3.a, wind_converter.terminal)
    annotation(Line(points = {{200, 60}, {300, 60}, {300, 10}}));
  connect(meter3.a, pv_converter.terminal)
    annotation(Line(points = {{200, 60}, {300, 60}, {300, -30}}));
  connect(meter3.a, battery_converter.terminal)
    annotation(Line(points = {{200, 60}, {300, 60}, {300, -70}}));
  annotation(Documentation(info = "<html>
<p><a href=\"modelica://GridLoop.Grids.NineBus.Forming\">Forming</a>, but with a following converter for the PV plant.
Its controller is <a href=\"modelica://GridLoop.Controllers.DVPP.HybridPV\">Controllers.DVPP.HybridPV</a>.</p>
</html>"));
end HybridPV;
