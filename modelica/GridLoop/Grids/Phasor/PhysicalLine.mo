within GridLoop.Grids.Phasor;
model PhysicalLine "Line or cable from its length and its data per km"
  extends Line(
    final R = r*length*system.S_base/V^2,
    final X = x*length*system.S_base/V^2,
    final B = system.w0*c*length*V^2/system.S_base);
  outer System system "Bases and reference frame"
    annotation(Placement(visible = false));
  parameter Units.Voltage_kV V(min = 1e-9) = 20 "Nominal voltage, line to line" annotation(Dialog(group = "Line"));
  parameter Units.Length_km length(min = 1e-9) = 1 "Length" annotation(Dialog(group = "Line"));
  parameter Units.ResistancePerLength_km r(min = 0) = 0.5 "Resistance"
    annotation(Dialog(group = "For each unit of length"));
  parameter Units.ResistancePerLength_km x = 0.7 "Reactance" annotation(Dialog(group = "For each unit of length"));
  parameter Units.CapacitancePerLength_km c(min = 0) = 0 "Capacitance"
    annotation(Dialog(group = "For each unit of length"));
  annotation(
    Documentation(info = "<html>
<p>A <a href=\"modelica://GridLoop.Grids.Phasor.Line\">Line</a> whose values are converted with the base impedance <code>V&sup2;/S_base</code>.</p>
</html>"));
end PhysicalLine;
