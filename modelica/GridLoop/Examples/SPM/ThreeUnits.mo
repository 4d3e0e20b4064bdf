within GridLoop.Examples.SPM;
model ThreeUnits "A battery, a PV plant and an engine under one modulating block"
  extends Icons.Example;
  Blocks.Steps command(times = {0, 0.4999}, values = {0, 100}) "Set point of each unit, in kW"
    annotation(Placement(transformation(extent = {{-96, 2}, {-76, 22}})));
  Controllers.SPM.Group spm(m = 0.5, T_pred = 0.04, T = 0.005, T_delay = 0.02, lost = zeros(3, 3)) "Modulators and their links"
    annotation(Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Converters.PowerLoop battery(S = 500, omega = 12, zeta = 0.5, v = 1) "Fast unit"
    annotation(Placement(transformation(extent = {{50, 40}, {70, 60}})));
  Converters.PowerLoop pv(S = 500, omega = 6, zeta = 0.7, v = 1) "Slower unit"
    annotation(Placement(transformation(extent = {{50, -4}, {70, 16}})));
  Converters.PowerLoop engine(S = 500, omega = 2, zeta = 0.8, v = 1) "Slowest unit"
    annotation(Placement(transformation(extent = {{50, -50}, {70, -30}})));
equation
  for i in 1:3 loop
    connect(command.y, spm.p_sp[i]);
  end for;
  connect(spm.p_mod[1], battery.p_set)
    annotation(Line(points = {{-8, 12}, {20, 12}, {20, 56}, {48, 56}}, color = {0, 0, 127}));
  connect(spm.p_mod[2], pv.p_set)
    annotation(Line(points = {{-8, 12}, {48, 12}}, color = {0, 0, 127}));
  connect(spm.p_mod[3], engine.p_set)
    annotation(Line(points = {{-8, 12}, {20, 12}, {20, -34}, {48, -34}}, color = {0, 0, 127}));
  connect(battery.p, spm.p[1])
    annotation(Line(points = {{71, 50}, {84, 50}, {84, -70}, {-64, -70}, {-64, 0}, {-54, 0}}, color = {0, 0, 127}));
  connect(pv.p, spm.p[2])
    annotation(Line(points = {{71, 6}, {84, 6}, {84, -70}, {-64, -70}, {-64, 0}, {-54, 0}}, color = {0, 0, 127}));
  connect(engine.p, spm.p[3])
    annotation(Line(points = {{71, -40}, {84, -40}, {84, -70}, {-64, -70}, {-64, 0}, {-54, 0}}, color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 3, Interval = 0.005, Tolerance = 1e-6),
    __GridLoop(study = "spm/stable_region", variant = "coordinated"),
    Documentation(info = "<html>
<p>Plot the three powers at each <code>spm.level</code>. The battery overshoots on purpose until the engine arrives.</p>
<p>The units are examples. The method is that of Syed et al., cited in <a href=\"modelica://GridLoop.Controllers.SPM\">Controllers.SPM</a>.</p>
</html>"));
end ThreeUnits;
