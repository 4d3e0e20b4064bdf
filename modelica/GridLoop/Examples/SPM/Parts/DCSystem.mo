within GridLoop.Examples.SPM.Parts;
partial model DCSystem "Four modulated units on the DC microgrid, without set points"
  extends Icons.Example;
  parameter Integer level(min = 0, max = 2) = 2 "0: no modulation, 1: independent, 2: coordinated"
    annotation(Dialog(group = "Modulation"));
  parameter Units.PerUnit m = 0.5 "Scaling factor (assumed)" annotation(Dialog(group = "Modulation"));
  parameter Units.Time T_pred = 0.0001 "Prediction horizon (assumed)" annotation(Dialog(group = "Modulation"));
  parameter Units.Time T_sample = 0.00002 "Sample period (assumed)" annotation(Dialog(group = "Modulation"));
  parameter Units.Time link_delay = 0 "Delay of every link" annotation(Dialog(group = "Modulation"));
  parameter Units.Time T_stage = 0.0004767 "Lag of every unit's output stage (fitted)"
    annotation(Dialog(group = "Units"));
  Controllers.SPM.Modulator spm1(
    level = level, m = m, T_pred = T_pred, T = T_sample, T_delay = link_delay, T_silent = 0.001, n = 4, a = {0, 1, 1, 1}) "Modulator of unit 1"
    annotation(Placement(transformation(extent = {{-60, 100}, {-20, 140}})));
  Controllers.SPM.Modulator spm2(
    level = level, m = m, T_pred = T_pred, T = T_sample, T_delay = link_delay, T_silent = 0.001, n = 4, a = {1, 0, 1, 1}) "Modulator of unit 2"
    annotation(Placement(transformation(extent = {{-60, 40}, {-20, 80}})));
  Controllers.SPM.Modulator spm3(
    level = level, m = m, T_pred = T_pred, T = T_sample, T_delay = link_delay, T_silent = 0.001, n = 4, a = {1, 1, 0, 1}) "Modulator of unit 3"
    annotation(Placement(transformation(extent = {{-60, -20}, {-20, 20}})));
  Controllers.SPM.Modulator spm4(
    level = level, m = m, T_pred = T_pred, T = T_sample, T_delay = link_delay, T_silent = 0.001, n = 4, a = {1, 1, 1, 0}) "Modulator of unit 4"
    annotation(Placement(transformation(extent = {{-60, -80}, {-20, -40}})));
  Grids.DC.Microgrid microgrid(
    unit1(kp = 0.2114, ki = 1400, overload = 1.109, C = 0.0004424, T_i = T_stage, T_m = 2*T_stage),
    unit2(kp = 2.554, ki = 830.4, overload = 2.319, C = 0.0001163, T_i = T_stage, T_m = 2*T_stage),
    unit3(kp = 1.456, ki = 3730, overload = 1.486, C = 0.0002053, T_i = T_stage, T_m = 2*T_stage),
    unit4(kp = 0.5545, ki = 1396, overload = 2, C = 6.701e-05, T_i = T_stage, T_m = 2*T_stage)) "Network and units (fitted)"
    annotation(Placement(transformation(extent = {{60, 10}, {100, 50}})));
  Blocks.Steps fault(values = {0, 0}) "Conductance of a fault, in S"
    annotation(Placement(transformation(extent = {{26, 32}, {46, 52}})));
protected
  Real errors[4] = {spm1.e_out, spm2.e_out, spm3.e_out, spm4.e_out} "Predicted error of each unit";
  Real stamps[4] = {spm1.stamp_out, spm2.stamp_out, spm3.stamp_out, spm4.stamp_out} "Stamp of each unit";
equation
  spm1.e_in = errors;
  spm1.stamp_in = stamps;
  spm2.e_in = errors;
  spm2.stamp_in = stamps;
  spm3.e_in = errors;
  spm3.stamp_in = stamps;
  spm4.e_in = errors;
  spm4.stamp_in = stamps;
  connect(fault.y, microgrid.G_fault)
    annotation(Line(points = {{47, 42}, {56, 42}}, color = {0, 0, 127}));
  connect(spm1.p_mod, microgrid.p_set[1])
    annotation(Line(points = {{-18, 132}, {10, 132}, {10, 18}, {56, 18}}, color = {0, 0, 127}));
  connect(microgrid.p[1], spm1.p)
    annotation(Line(points = {{102, 42}, {116, 42}, {116, 156}, {-80, 156}, {-80, 124}, {-64, 124}}, color = {0, 0, 127}));
  connect(spm2.p_mod, microgrid.p_set[2])
    annotation(Line(points = {{-18, 72}, {10, 72}, {10, 18}, {56, 18}}, color = {0, 0, 127}));
  connect(microgrid.p[2], spm2.p)
    annotation(Line(points = {{102, 42}, {116, 42}, {116, 156}, {-80, 156}, {-80, 64}, {-64, 64}}, color = {0, 0, 127}));
  connect(spm3.p_mod, microgrid.p_set[3])
    annotation(Line(points = {{-18, 12}, {10, 12}, {10, 18}, {56, 18}}, color = {0, 0, 127}));
  connect(microgrid.p[3], spm3.p)
    annotation(Line(points = {{102, 42}, {116, 42}, {116, 156}, {-80, 156}, {-80, 4}, {-64, 4}}, color = {0, 0, 127}));
  connect(spm4.p_mod, microgrid.p_set[4])
    annotation(Line(points = {{-18, -48}, {10, -48}, {10, 18}, {56, 18}}, color = {0, 0, 127}));
  connect(microgrid.p[4], spm4.p)
    annotation(Line(points = {{102, 42}, {116, 42}, {116, 156}, {-80, 156}, {-80, -56}, {-64, -56}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-180, -100}, {140, 180}})),
    Documentation(info = "<html>
<p>Every modulator hears every other; the links are equations, not lines. The units are fitted to the figures without modulation in Table 3.</p>
<p>Source: section 3.2 of Syed et al., cited in <a href=\"modelica://GridLoop.Controllers.SPM\">Controllers.SPM</a>.</p>
</html>"));
end DCSystem;
