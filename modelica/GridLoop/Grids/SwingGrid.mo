within GridLoop.Grids;
block SwingGrid "One rotating mass, driven by a speed-controlled machine, and its load"
  extends Icons.Machine;
  parameter Units.Power_kW S(min = 1e-6) = 22 "Rating of the machine" annotation(Dialog(group = "Machine"));
  parameter Units.Frequency f0 = 50 "Nominal frequency" annotation(Dialog(group = "Machine"));
  parameter Units.Time H(min = 1e-6) = 2 "Inertia constant (assumed)" annotation(Dialog(group = "Machine"));
  parameter Units.PerUnit d(min = 0) = 1 "Damping (assumed)" annotation(Dialog(group = "Machine"));
  parameter Units.Time T_drive(min = 1e-6) = 0.01 "Lag of the drive's torque (assumed)"
    annotation(Dialog(group = "Machine"));
  parameter Boolean slow = false "Use the slow mode of the speed control" annotation(Dialog(group = "Speed control"));
  parameter Units.PerUnit kp_standard = 80 "Proportional gain, standard mode (assumed)"
    annotation(Dialog(group = "Speed control"));
  parameter Units.Rate ki_standard = 100 "Integral gain, standard mode (assumed)"
    annotation(Dialog(group = "Speed control"));
  parameter Units.PerUnit kp_slow = 2 "Proportional gain, slow mode (assumed)"
    annotation(Dialog(group = "Speed control"));
  parameter Units.Rate ki_slow = 9 "Integral gain, slow mode (assumed)" annotation(Dialog(group = "Speed control"));
  Interfaces.RealInput f_ref(unit = "Hz", start = f0) "Reference of the speed control"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_generation(unit = "kW", start = 0) "Power fed in by converters"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput p_load(unit = "kW", start = 9) "Power drawn by the load unit"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput f(unit = "Hz", start = f0) "Grid frequency"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput p_machine(unit = "kW") "Driving power of the machine"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.PerUnit e "Speed error";
  Units.Power_kW p_integral "Integral part of the speed control";
initial equation
  f = f_ref;
  p_machine = p_load - p_generation;
  p_integral = p_machine;
  assert(abs(f_ref - f0) < 0.1*f0, "f_ref starts far from f0. Give it a value, or set f0.", AssertionLevel.warning);
equation
  e = (f_ref - f)/f0;
  2*H*S/f0*der(f) = p_machine + p_generation - p_load + d*S*e;
  der(p_integral) = S*(if slow then ki_slow else ki_standard)*e;
  T_drive*der(p_machine) = S*(if slow then kp_slow else kp_standard)*e + p_integral - p_machine;
  annotation(
    Documentation(info = "<html>
<p>A synchronous generator sets the frequency. An asynchronous machine under PI speed control drives it.
With the speed error <code>e = (f_ref - f)/f0</code>:</p>
<pre>
2 H S/f0 df/dt = p_machine + p_generation - p_load + d S e
T_drive dp_machine/dt = S (kp e + ki &int; e dt) - p_machine
</pre>
<p>The model starts at rest at <code>f_ref</code>. The printed swing equation lacks the factor 1/(2H) on its input; it is restored here.
The paper gives no inertia, damping or gains. In the standard mode the frequency follows a step of its reference in about 0.1 s.
In the slow mode it swings and settles in about 10 s after a load step, the time that the paper states.</p>
<p>Source: eq. 11, 14 and section 3.6 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end SwingGrid;
