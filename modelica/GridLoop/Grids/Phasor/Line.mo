within GridLoop.Grids.Phasor;
model Line "Line or cable as a pi section, in per unit"
  parameter Units.PerUnit R(min = 0) = 0.01 "Series resistance" annotation(Dialog(group = "In per unit"));
  parameter Units.PerUnit X = 0.1 "Series reactance" annotation(Dialog(group = "In per unit"));
  parameter Units.PerUnit B = 0 "Shunt susceptance of the whole line" annotation(Dialog(group = "In per unit"));
  Terminal a "One end"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Terminal b "The other end"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.PerUnit i "Magnitude of the series current";
protected
  Units.PerUnit ir "Series current from a to b, real part";
  Units.PerUnit ii "Series current from a to b, imaginary part";
equation
  ir = (R*(a.vr - b.vr) + X*(a.vi - b.vi))/(R^2 + X^2);
  ii = (R*(a.vi - b.vi) - X*(a.vr - b.vr))/(R^2 + X^2);
  a.ir = ir - B/2*a.vi;
  a.ii = ii + B/2*a.vr;
  b.ir = -ir - B/2*b.vi;
  b.ii = -ii + B/2*b.vr;
  i = sqrt(ir^2 + ii^2 + 1e-20);
  annotation(
    Icon(graphics = {Line(points = {{-100, 0}, {100, 0}}, thickness = 0.5),
      Rectangle(extent = {{-60, -20}, {60, 20}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 70}, {150, 30}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p><code>i_a = (v_a - v_b)/(R + j X) + j B/2 v_a</code>, and the same from the other end, on <code>system.S_base</code>.</p>
</html>"));
end Line;
