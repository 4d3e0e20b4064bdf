within GridLoop.Grids.CigreLV;
model Feeder "Radial low-voltage feeder with its transformer and loads, from tables"
  extends Icons.Grid;
  parameter Integer n(min = 2) = 2 "Number of buses" annotation(Dialog(group = "Topology"));
  parameter Integer upstream[n - 1] = {k for k in 1:n - 1} "Bus at which each line starts"
    annotation(Dialog(group = "Topology"));
  parameter Integer n_taps(min = 1) = 1 "Number of terminals for further devices"
    annotation(Dialog(group = "Topology"));
  parameter Integer tapped[n_taps] = fill(n, n_taps) "Bus of each of them" annotation(Dialog(group = "Topology"));
  parameter Units.Voltage_kV V = 0.4 "Nominal voltage" annotation(Dialog(group = "Transformer"));
  parameter Units.ApparentPower_MVA S = 0.5 "Rating of the transformer" annotation(Dialog(group = "Transformer"));
  parameter Units.PerUnit R = 0.01 "Resistance of the transformer" annotation(Dialog(group = "Transformer"));
  parameter Units.PerUnit X = 0.04 "Reactance of the transformer" annotation(Dialog(group = "Transformer"));
  parameter Units.Length length[n - 1] = fill(30, n - 1) "Length of each line" annotation(Dialog(group = "Lines"));
  parameter Units.ResistancePerLength_km r[n - 1] = fill(0.162, n - 1) "Resistance of each line"
    annotation(Dialog(group = "Lines"));
  parameter Units.ResistancePerLength_km x[n - 1] = fill(0.0832, n - 1) "Reactance of each line"
    annotation(Dialog(group = "Lines"));
  parameter Units.Power_kW P[n] = zeros(n) "Load at each bus" annotation(Dialog(group = "Loads"));
  parameter Units.PerUnit power_factor = 0.95 "Of every load, lagging" annotation(Dialog(group = "Loads"));
  Phasor.Terminal supply "Medium-voltage side"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Phasor.Terminal tap[n_taps] "For further devices"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Phasor.Bus bus[n] "The buses"
    annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
protected
  outer Phasor.System system "Base power"
    annotation(Placement(visible = false, transformation(extent = {{-90, 70}, {-70, 90}})));
  parameter Units.PerUnit R_line[n - 1] = r .* length/1000*system.S_base/V^2 "Resistance of each line";
  parameter Units.PerUnit X_line[n - 1] = x .* length/1000*system.S_base/V^2 "Reactance of each line";
  parameter Units.Power_MW P_load[n] = P/1000 "Active power of each load";
  parameter Units.ReactivePower_Mvar Q_load[n] = P_load*sqrt(1/power_factor^2 - 1) "Reactive power of each load";
  Phasor.Transformer transformer(S = S, R = R, X = X) "Distribution transformer"
    annotation(Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
  RadialLines lines(n = n, upstream = upstream, n_taps = n_taps, tapped = tapped, R = R_line, X = X_line) "Lines"
    annotation(Placement(transformation(extent = {{40, -10}, {60, 10}})));
  Phasor.PowerLoad load[n](P = P_load, Q = Q_load) "Loads"
    annotation(Placement(transformation(extent = {{-40, -50}, {-20, -30}})));
equation
  connect(supply, transformer.a)
    annotation(Line(points = {{-100, 0}, {-60, 0}}, color = {0, 0, 0}));
  connect(transformer.b, bus[1].terminal)
    annotation(Line(points = {{-40, 0}, {0, 0}}, color = {0, 0, 0}));
  for k in 1:n loop
    connect(bus[k].terminal, lines.node[k])
      annotation(Line(points = {{0, 0}, {40, 0}}, color = {0, 0, 0}));
    connect(load[k].terminal, bus[k].terminal)
      annotation(Line(points = {{-20, -40}, {0, -40}, {0, 0}}, color = {0, 0, 0}));
  end for;
  for k in 1:n_taps loop
    connect(lines.tap[k], tap[k])
      annotation(Line(points = {{60, 0}, {100, 0}}, color = {0, 0, 0}));
  end for;
  annotation(
    Documentation(info = "<html>
<p>Bus 1 is the transformer's low-voltage side. Line k joins bus <code>upstream[k]</code> to bus k + 1. Loads draw constant power.</p>
</html>"));
end Feeder;
