within GridLoop.Grids.Machines.Parts;
partial model Dispatch "Size of a machine, and its place in the load flow"
  extends Icons.Block;
  parameter Units.ApparentPower_MVA S(min = 1e-9) = 100 "Rating" annotation(Dialog(group = "Machine"));
  parameter Units.Time H(min = 1e-6) = 6.5 "Inertia constant: kinetic energy over rating"
    annotation(Dialog(group = "Machine"));
  parameter Boolean slack = false "Hold the angle 0 in the load flow, and give the power that balances it"
    annotation(Dialog(group = "Load flow"));
  parameter Units.Power_MW P = 0.75*S "Initial active power, unless it is the slack"
    annotation(Dialog(group = "Load flow"));
  parameter Units.PerUnit V(min = 0) = 1 "Initial terminal voltage" annotation(Dialog(group = "Load flow"));
  annotation(Documentation(info = "<html>
<p>The parameters that differ from unit to unit even where the machines are alike.</p>
</html>"));
end Dispatch;
