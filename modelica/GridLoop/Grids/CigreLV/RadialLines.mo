within GridLoop.Grids.CigreLV;
model RadialLines "The lines of a radial feeder, from a table"
  extends Icons.Block;
  parameter Integer n(min = 2) = 2 "Number of buses" annotation(Dialog(group = "Topology"));
  parameter Integer upstream[n - 1] = {k for k in 1:n - 1} "Bus at which each line starts"
    annotation(Dialog(group = "Topology"));
  parameter Integer n_taps(min = 1) = 1 "Number of further terminals" annotation(Dialog(group = "Topology"));
  parameter Integer tapped[n_taps] = fill(n, n_taps) "Bus of each of them" annotation(Dialog(group = "Topology"));
  parameter Units.PerUnit R[n - 1] = fill(0.01, n - 1) "Resistance of each line" annotation(Dialog(group = "Lines"));
  parameter Units.PerUnit X[n - 1] = fill(0.01, n - 1) "Reactance of each line" annotation(Dialog(group = "Lines"));
  Phasor.Terminal node[n] "The buses"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Phasor.Terminal tap[n_taps] "Further terminals"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
protected
  parameter Integer leaving[n, n - 1] = {{if upstream[k] == j then 1 elseif k + 1 == j then -1 else 0 for k in 1:n - 1} for j in 1:n}
    "1 where a line starts at a bus, -1 where it ends" annotation(Evaluate = true);
  parameter Integer joined[n, n_taps] = {{if tapped[k] == j then 1 else 0 for k in 1:n_taps} for j in 1:n}
    "1 where a tap is at a bus" annotation(Evaluate = true);
  Units.PerUnit ir[n - 1](each start = 0) "Current away from the substation, real part";
  Units.PerUnit ii[n - 1](each start = 0) "Current away from the substation, imaginary part";
equation
  for k in 1:n - 1 loop
    node[upstream[k]].vr - node[k + 1].vr = R[k]*ir[k] - X[k]*ii[k];
    node[upstream[k]].vi - node[k + 1].vi = R[k]*ii[k] + X[k]*ir[k];
  end for;
  for k in 1:n_taps loop
    tap[k].vr = node[tapped[k]].vr;
    tap[k].vi = node[tapped[k]].vi;
  end for;
  node.ir + joined*tap.ir = leaving*ir;
  node.ii + joined*tap.ii = leaving*ii;
  annotation(
    Icon(graphics = {Line(points = {{-90, 0}, {90, 0}}, thickness = 0.5), Line(points = {{-40, 0}, {-40, 50}, {30, 50}}, thickness = 0.5), Line(points = {{10, 0}, {10, -50}, {60, -50}}, thickness = 0.5)}),
    Documentation(info = "<html>
<p>Line k joins bus <code>upstream[k]</code> to bus k + 1 and drops <code>(R + j X) i</code>, on the system's base. The currents at each bus sum to 0.</p>
</html>"));
end RadialLines;
