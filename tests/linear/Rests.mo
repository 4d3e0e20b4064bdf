package Rests "Systems with no steady state, with several, or with a false one"
  block Store "A battery whose voltage follows its charge, beside a slow temperature"
    parameter Real leak = 0 "Self-discharge, 1/s";
    parameter Real empty = -1e30 "A run fails below this charge";
    input Real u(start = 3);
    output Real y;
    Real current(start = 0, fixed = true);
    Real charge(start = 0.6, fixed = true);
    output Real heat(start = 0, fixed = true);
  equation
    0.1*der(current) = u/(1 + 0.3*charge) - current;
    y = (1 + 0.3*charge)*current;
    der(charge) = -y/50000 - leak*charge;
    2000*der(heat) = y - heat;
    assert(charge > empty, "empty");
  end Store;

  block Bounded "A leaking store whose only steady state lies beyond its bounds"
    input Real u(start = 1);
    output Real y(start = 0.5, fixed = true, min = 0, max = 1);
  equation
    der(y) = -1e-5*u - 1e-8*y;
  end Bounded;

  block Integral "An integrator behind a limit, which a gain may feed back"
    parameter Real k = 0;
    parameter Real x0 = 0;
    parameter Real top = 1e30;
    input Real u(start = 0);
    output Real y;
    Real x(start = x0, fixed = true);
  equation
    der(x) = u - k*y;
    y = min(x, top);
  end Integral;

  block Wells "Stable at -1 and 1, and unstable at 0, until a push at some time"
    parameter Real x0 = 0;
    parameter Real pushed = 1e9;
    input Real u(start = 0);
    output Real y(start = x0, fixed = true);
  equation
    der(y) = y - y^3 + u + (if time > pushed then 1 else 0);
  end Wells;
end Rests;
