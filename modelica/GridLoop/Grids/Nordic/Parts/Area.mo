within GridLoop.Grids.Nordic.Parts;
partial model Area "Bus with a generator behind its transformer, a load and a capacitor"
  extends Machines.Parts.Dispatch;
  extends Icons.Grid;
  parameter Units.Power_MW P_load = 0 "Load at the initial frequency" annotation(Dialog(group = "Load"));
  parameter Units.PowerPerFrequency_MW damping = 0 "Rise of the load with the frequency"
    annotation(Dialog(group = "Load"));
  parameter Units.ReactivePower_Mvar Q_shunt = 0 "Capacitor" annotation(Dialog(group = "Load"));
  input Units.Power_MW dp_load = 0 "Further load, which may vary with time" annotation(Dialog(group = "Load"));
  outer Phasor.System system "Bases and reference frame"
    annotation(Placement(visible = false, transformation(extent = {{-100, -100}, {-80, -80}})));
  Phasor.Terminal terminal "The bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Machines.Generator generator(
    S = S, H = H, slack = slack, P = P, V = V, power_stabiliser = true,
    machine(Ra = 0, Xl = 0.15, Xd2 = 0.2, Xq2 = 0.2, Td2 = 0.05),
    exciter(Ka = 300, Tc = 0.1, Tb = 0.4, e_min = 0, e_max = 5),
    stabiliser(K = 0.15, Tf = 0.01, Tw = 4.5, v_max = 0.05)) "All machines of the area"
    annotation(Placement(transformation(extent = {{-4, -14}, {24, 14}})));
  Phasor.Transformer transformer(S = S, X = 0.15) "Step-up transformer"
    annotation(Placement(transformation(extent = {{40, -10}, {60, 10}})));
  Phasor.Bus bus "Bus of 400 kV"
    annotation(Placement(transformation(extent = {{70, -10}, {90, 10}})));
  Phasor.PowerLoad load(P = P_load, dp = dp_load + damping*system.f0*generator.dw) "Load"
    annotation(Placement(transformation(extent = {{40, -55}, {60, -35}})));
  Phasor.ImpedanceLoad capacitor(Q = -Q_shunt) "Capacitor"
    annotation(Placement(transformation(extent = {{40, -90}, {60, -70}})));
  Units.Frequency f = system.f0*generator.w "Frequency of the machine";
equation
  connect(generator.terminal, transformer.a)
    annotation(Line(points = {{24, 0}, {40, 0}}));
  connect(transformer.b, bus.terminal)
    annotation(Line(points = {{60, 0}, {80, 0}}));
  connect(load.terminal, bus.terminal)
    annotation(Line(points = {{60, -45}, {80, -45}, {80, 0}}));
  connect(capacitor.terminal, bus.terminal)
    annotation(Line(points = {{60, -80}, {80, -80}, {80, 0}}));
  connect(bus.terminal, terminal)
    annotation(Line(points = {{80, 0}, {100, 0}}));
  annotation(Documentation(info = "<html>
<p>The load draws <code>P_load + dp_load + damping (f - f_start)</code> at any voltage, with the machine's speed for <code>f</code>.
The stabiliser reads the accelerating power.</p>
</html>"));
end Area;
