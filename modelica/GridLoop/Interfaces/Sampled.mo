within GridLoop.Interfaces;
partial block Sampled "Block that computes once per sample period"
  extends Icons.Block;
  parameter Units.Time T(min = 1e-6) = 0.01 "Sample period" annotation(Dialog(group = "Sampling"));
  annotation(Documentation(info = "<html>
<p>A block that extends this one writes its equations inside <code>when sample(0, T)</code> and holds its outputs in between.</p>
</html>"));
end Sampled;
