within GridLoop.Grids.Phasor;
model System "Base power, nominal frequency and reference frame of a network"
  extends Icons.Grid;
  parameter Units.ApparentPower_MVA S_base(min = 1e-9) = 100 "Base power";
  parameter Units.Frequency f0(min = 1e-9) = 50 "Nominal frequency";
  parameter Units.Frequency f_start(min = 1e-9) = f0 "Frequency at which machines, converters and meters start";
  final parameter Units.AngularFrequency w0 = 4*asin(1)*f0 "Nominal angular frequency";
  input Units.PerUnit w = 1 "Speed of the reference frame" annotation(Dialog);
initial equation
  assert(abs(f_start - f0) < 0.1*f0,
    "f_start is far from f0. Set both for another nominal frequency.", AssertionLevel.warning);
  annotation(
    defaultComponentName = "system",
    defaultComponentPrefixes = "inner",
    Documentation(info = "<html>
<p>Phasors are measured in a frame that turns at <code>w</code>. The results do not depend on it, but in an island whose frequency leaves
its nominal value, <code>system(w = machine.w)</code> lets the phasors come to rest, so that the solver takes long steps and the model has a steady state.</p>
</html>"));
end System;
