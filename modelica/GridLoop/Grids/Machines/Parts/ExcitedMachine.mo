within GridLoop.Grids.Machines.Parts;
partial model ExcitedMachine "Machine with its exciter and stabiliser"
  extends Dispatch;
  extends Icons.Machine;
  parameter Boolean power_stabiliser = false "The stabiliser reads the accelerating power instead of the speed"
    annotation(Dialog(group = "Machine"));
  outer Phasor.System system "Bases and reference frame"
    annotation(Placement(visible = false, transformation(extent = {{-100, -100}, {-80, -80}})));
  Phasor.Terminal terminal "Connection to a bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.RealOutput w(unit = "1") "Speed"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Synchronous machine(S = S, H = H, slack = slack, P = P, V = V) "Machine"
    annotation(Placement(transformation(extent = {{20, -20}, {60, 20}})));
  Exciter exciter "Exciter"
    annotation(Placement(transformation(extent = {{-34, -26}, {-6, 2}})));
  Stabiliser stabiliser(u = if power_stabiliser then machine.p_a else dw) "Stabiliser"
    annotation(Placement(transformation(extent = {{-88, -17.6}, {-60, 10.4}})));
  Units.PerUnit dw = w - system.f_start/system.f0 "Change of the speed";
  Units.Power_MW dp_m = S*(machine.p_m - machine.p_m0) "Change of the mechanical power";
equation
  connect(machine.terminal, terminal)
    annotation(Line(points = {{60, 0}, {100, 0}}));
  connect(machine.w, w)
    annotation(Line(points = {{62, 16}, {102, 16}, {102, 60}, {110, 60}}, color = {0, 0, 127}));
  connect(stabiliser.v_s, exciter.v_s)
    annotation(Line(points = {{-58.6, -3.6}, {-36.8, -3.6}}, color = {0, 0, 127}));
  connect(exciter.e_f, machine.e_f)
    annotation(Line(points = {{-4.6, -12}, {16, -12}}, color = {0, 0, 127}));
  connect(machine.v_t, exciter.v)
    annotation(Line(points = {{62, -10}, {76, -10}, {76, -40}, {-52.8, -40}, {-52.8, -12}, {-36.8, -12}}, color = {0, 0, 127}));
  connect(machine.e_f0, exciter.e_f0)
    annotation(Line(points = {{62, -16}, {66, -16}, {66, -30}, {-42.8, -30}, {-42.8, -20.4}, {-36.8, -20.4}}, color = {0, 0, 127}));
  annotation(Documentation(info = "<html>
<p>A <a href=\"modelica://GridLoop.Grids.Machines.Synchronous\">Synchronous</a> machine under an <a href=\"modelica://GridLoop.Grids.Machines.Exciter\">Exciter</a> and a
<a href=\"modelica://GridLoop.Grids.Machines.Stabiliser\">Stabiliser</a>. Set their data as in <code>unit(machine(Xd = 1.8), stabiliser(K = 0))</code>.
A unit adds what drives <code>machine.p_m</code>.</p>
</html>"));
end ExcitedMachine;
