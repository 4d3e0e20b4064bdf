package Quirks "What omc's Base Modelica spells oddly, or not at all"
  package A
    record Data Real a; Real b = 1; Real start = 9; end Data;
    type Kind = enumeration(x, 'y z');
  end A;
  package B
    record Data Real c = 1; Real a = 2*c; Real d[2] = {1, 2}; end Data;
    constant Real three = 3;
  end B;
  function withoutAlgorithm
    input Real u;
    output A.Data o(a = B.three*u, start = 2);
  end withoutAlgorithm;
  function early
    input Real u(min = -100);
    output B.Data o(c = u) "Its field a follows c";
    output Integer count(start = 5);
  algorithm
    count := 0;
    for i in 1:5 loop
      if i > u then break; end if;
      count := i;
    end for;
    if u > 1 then return; end if;
    o.d[2] := 0;
  end early;
  function inherited
    extends early;
  end inherited;
  function counted
    input Real u;
    output Real y;
  protected
    Integer count;
  algorithm
    (, count) := inherited(u);
    y := count;
  end counted;
  connector Port input Real given; output Real taken; end Port;
  connector Fluid Real p; flow Real m; stream Real h; end Fluid;
  model Tank
    parameter Real h0;
    Fluid port;
  equation
    port.h = h0;
    port.p = port.m + h0;
  end Tank;
  model Inner1
    record R Real p = 1; Real q = 2; end R;
    function f input Real u; output R r(p = u); end f;
    R r = f(time);
    output Real hidden = 1;
  end Inner1;
  model Inner2
    record R Real q = 5; Real p = 6; end R;
    function f input Real u; output R r(q = -u); end f;
    R r = f(time);
  end Inner2;

  model Spelling "Each description is the value at time 2, with a = 2 and b = 3"
    parameter Real a = 2, b = 3;
    parameter Real none[0] = zeros(0);
    parameter Real first(fixed = false), second(fixed = false) = first + 1;
    Real x(start = 4, fixed = true);
    Real signs[:] = {-time^2, (-time)^2, 2^(-time), a - (b - time), a/(b/(time + 1)), -(a + time), a/(-b*(time + 1))};
    Real y1 = signs*{1, 10, 100, 1e3, 1e4, 1e5, 3e6} "-4 + 40 + 25 + 1e3 + 2e4 - 4e5 - 2e6/3";
    Real y2 = (time^a)^b + time^(a^b) "64 + 256";
    Real y3 = -(if time > 1 then a else b) + 1 "-1";
    Real y4 = if (time > 1) == (time > 3) or not (time > 1 and time < 3) then 1 else 0 "0";
    Real y5 = homotopy(simplified = 0, actual = time) + delay(time, delayMax = 2, delayTime = 0.5) "3.5";
    Real y6 = sum(none) + product(none) + second "6";
    Real byKind[A.Kind] = {1, time}, byTruth[Boolean] = {10, 20*time};
    Real y7 = byKind[if time > 1 then A.Kind.'y z' else A.Kind.x] + byKind[A.Kind.x] "3";
    Real y8 = byTruth[time > 1] + byTruth[false] "50";
    Real 'P [MW]'[2] = {time, 7};
    Real y9 = 'P [MW]'[1] + 'P [MW]'[if time > 1 then 2 else 1] "9";
    output A.Data plain = withoutAlgorithm(time);
    Real y10 = plain.a + 10*plain.b + 100*plain.start "216";
    B.Data data = inherited(time);
    Real y11 = data.a + 10*data.d[2] + 100*counted(time + 1.5) "324";
    Tank one(h0 = 1), two(h0 = 2);
    Real y12 = inStream(one.port.h) + 10*actualStream(two.port.h) "22";
    Inner1 i1;
    Inner2 i2;
    Real y13 = i1.r.p + 10*i1.r.q + 100*i2.r.q + 1000*i2.r.p "5822";
    Port port;
  protected
    output Real secret = time;
  initial equation
    first = x;
  equation
    der(x) = 1;
    port.taken = port.given;
    connect(one.port, two.port);
  end Spelling;

  function count input Real r; output Integer n = integer(r); end count;
  function twice input Real r; output Real y = 2*r; end twice;
  record Sizes parameter Integer n = 2; parameter Real gain = 2; end Sizes;
  function count2 input Sizes s; output Integer n = s.n; end count2;
  function scaled input Sizes s; input Real u; output Real y = s.n*s.gain*u; end scaled;
  model Holder
    parameter Sizes sizes;
    Real v[sizes.n] = fill(sizes.gain*time, sizes.n);
  end Holder;
  model Passer
    parameter Sizes sizes;
    Holder holder(final sizes = sizes);
  end Passer;
  model Part
    parameter Integer n = 1;
    parameter Real k = 1;
    type Mode = enumeration(slow, fast);
    parameter Mode mode = Mode.slow;
    Real v[n] = fill(k*time, n);
    Real y = sum(v)*(if mode == Mode.fast then 3 else 1);
  end Part;
  model Parameters "Every parameter shows in y"
    parameter Integer size = 2, index = 1, terms = 2, loops = 2, power = 2, pick = 1, points = 3, counted = 2;
    parameter Real behindSize = 2, threshold = 0.5, rangeEnd = 2, start = 1, low = -50, high = 500, nominal = 1;
    parameter Real argument = 1, behindFinal = 1, behindEvaluated = 1, behindFree = 1, table[3] = {1, 2, 4};
    parameter Real zero = 0, one = 1, onlyStart(start = 2), period = 0.3, lag = 0.25, behindProtected = 1;
    parameter Boolean isFixed = true, present = true, branch = true, choice = true;
    parameter Real evaluated = 2*behindEvaluated annotation(Evaluate = true);
    final parameter Real derived = 2*behindFinal, literal = 3;
    parameter Real free(fixed = false) = 2*behindFree;
    parameter Integer behindRecord = 1, inConstructor = 2, behindWhole = 1;
    parameter Sizes sizes, passed(n = behindRecord + 1), whole(gain = 2*behindWhole), operand, made = Sizes(2, 3);
    parameter Real noLag = 0, inArray = 1, mixed[2] = {inArray, 0};
    final parameter Integer length = size(table, 1);
    Passer passer(sizes = passed);
    Holder holder(sizes = Sizes(n = inConstructor));
    Real w[count2(whole)] = fill(time, size(w, 1));
    Part parts[2](each n = sizes.n, each k = sizes.gain), part if present;
    Real a[size] = fill(time, size), b[count(behindSize)] = fill(time, size(b, 1));
    Real x(start = start, fixed = isFixed, min = low, max = high, nominal = nominal), c, d, e;
    discrete Real ticks(start = 0, fixed = true);
    output Real y;
  protected
    parameter Real hidden = 2*behindProtected, hiddenLiteral = 5;
  algorithm
    e := 0;
    for i in 1:loops loop e := e + time; end for;
  equation
    der(x) = twice(argument);
    if branch then c = time; else c = 5; end if;
    if threshold > 1 then d = 1; else d = 2*time; end if;
    when sample(0, period) then ticks = pre(ticks) + 1; end when;
    y = x + sum(a) + sum(b) + c + d + e + table[index] + sum(table[i] for i in 1:terms) + time^power
      + sum(1:rangeEnd) + zero*time + one*time + onlyStart + evaluated + derived + literal + free + hidden
      + hiddenLiteral + sum(parts.y) + (if choice then 1 else 7) + {1, 5, 9}*{time, 1, pick} + ticks
      + sum(linspace(0, time, points)) + sum(ones(counted)) + delay(time, lag)
      + sum(passer.holder.v) + sum(holder.v) + sum(w) + made.n*made.gain + scaled(whole, time) + scaled(operand, time)
      + delay(time, noLag) + sum(mixed);
  end Parameters;
end Quirks;
