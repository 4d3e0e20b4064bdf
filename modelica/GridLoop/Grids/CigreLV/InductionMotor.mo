within GridLoop.Grids.CigreLV;
model InductionMotor "Induction motor that drives a fan, started direct on line"
  extends Phasor.OnePort;
  extends Icons.Machine;
  parameter Units.ApparentPower_kVA S(min = 1e-6) = 50 "Rating, the base of the values below (assumed)"
    annotation(Dialog(group = "Rating"));
  parameter Units.PerUnit R_s(min = 0) = 0.03 "Resistance of the stator (assumed)"
    annotation(Dialog(group = "Equivalent circuit"));
  parameter Units.PerUnit X_s(min = 0) = 0.08 "Leakage reactance of the stator (assumed)"
    annotation(Dialog(group = "Equivalent circuit"));
  parameter Units.PerUnit R_r(min = 1e-6) = 0.03 "Resistance of the rotor (assumed)"
    annotation(Dialog(group = "Equivalent circuit"));
  parameter Units.PerUnit X_r(min = 0) = 0.08 "Leakage reactance of the rotor (assumed)"
    annotation(Dialog(group = "Equivalent circuit"));
  parameter Units.PerUnit X_m(min = 1e-6) = 3 "Magnetising reactance (assumed)"
    annotation(Dialog(group = "Equivalent circuit"));
  parameter Units.Time H(min = 1e-6) = 1 "Inertia constant of motor and fan (assumed)"
    annotation(Dialog(group = "Mechanics"));
  parameter Units.PerUnit T_load(min = 0) = 0.8 "Torque of the fan at synchronous speed (assumed)"
    annotation(Dialog(group = "Mechanics"));
  Interfaces.RealInput on(unit = "1", start = 0) "1 while the contactor is closed, else 0"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Units.PerUnit slip(start = 1, fixed = true) "Slip";
protected
  Units.PerUnit R_gap "Resistance of rotor and magnetising branch together";
  Units.PerUnit X_gap "Their reactance";
  Units.PerUnit y2 "Square of the motor's admittance";
equation
  R_gap = slip*R_r*X_m^2/(R_r^2 + (slip*(X_r + X_m))^2);
  X_gap = X_m*(R_r^2 + slip^2*X_r*(X_r + X_m))/(R_r^2 + (slip*(X_r + X_m))^2);
  y2 = on/((R_s + R_gap)^2 + (X_s + X_gap)^2);
  terminal.ir = S/(1000*system.S_base)*y2*((R_s + R_gap)*terminal.vr + (X_s + X_gap)*terminal.vi);
  terminal.ii = S/(1000*system.S_base)*y2*((R_s + R_gap)*terminal.vi - (X_s + X_gap)*terminal.vr);
  2*H*der(slip) = T_load*(1 - slip)^2 - v^2*y2*R_gap;
  annotation(
    Documentation(info = "<html>
<p>The steady-state circuit at the present slip s: <code>R_s + j X_s</code> in series with <code>j X_m</code> parallel to <code>R_r/s + j X_r</code>.</p>
<pre>
2 H ds/dt = T_load (1 - s)&sup2; - T_e
</pre>
<p>The torque <code>T_e</code> is the power that crosses the air gap. The transients of the fluxes, which last a few cycles, are left out.
The defaults are typical of a 50 kVA motor: at rated voltage it draws six times its rated current at rest.</p>
</html>"));
end InductionMotor;
