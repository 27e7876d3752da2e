using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TrainWatch.Bounds.Arithmetic;
using static TrainWatch.Bounds.Arithmetic.Rounding;

namespace TrainWatch.Bounds.Ode;

/// <summary>
/// The paper's Algorithms 1 and 2 along one march, for one equation with constant coefficients and an error that
/// starts at zero. With I_λ ψ(t) = ∫ e^{λ(t−τ)} ψ(τ) dτ, the error is I_λn ∘ … ∘ I_λ1 (r/aₙ), and |I_λ ψ| ≤ I_a |ψ|
/// for any a ≥ Re λ.
/// </summary>
internal sealed class RootCascade
{
    private const double Evenness = 1e-10;

    // By root, one step for each distinct width of a piece. On an even grid there is one step, and no table.
    private readonly (double Decay, double Gain)[][] _steps;
    private readonly int[]? _widthOf;
    private readonly Row? _looseFactors;
    private readonly double _perLeading;

    /// <param name="realParts">Those of the characteristic roots, in the march's direction.</param>
    /// <param name="leading">aₙ.</param>
    /// <param name="pieces">The march.</param>
    public RootCascade(Interval[] realParts, Interval leading, Piece[] pieces)
    {
        Interval[] widths = [.. pieces.Select(piece => piece.Width.Abs()).Distinct()];

        // A step bounds every width in its interval, so one serves an even grid, whose widths differ only by rounding.
        Interval hull = widths.Aggregate(Interval.Hull);
        bool even = hull.Radius <= Evenness * hull.Lower;
        Dictionary<Interval, int> places = widths.Index().ToDictionary(width => width.Item, width => width.Index);
        _widthOf = even ? null : [.. pieces.Select(piece => places[piece.Width.Abs()])];
        _steps = [.. realParts.Select(root => Array.ConvertAll(even ? [hull] : widths, h => Step(root.Upper, h)))];
        _looseFactors = IsSemiStable(realParts)
            ? Row.Of([.. pieces.Select(piece => LooseFactor(realParts, (piece.End - pieces[0].Start).Abs()))])
            : null;
        _perLeading = DivideUp(1, leading.Abs().Lower);
    }

    /// <summary>False only if some root is certain to grow.</summary>
    public static bool IsSemiStable(Interval[] realParts) => !realParts.Any(root => root.Lower > 0);

    /// <summary>Turns bounds on |r| on each piece into bounds on the error there, in place. Loose needs roots that do not grow.</summary>
    public void Apply(Row row, BoundMethod method)
    {
        Span<Lanes> bounds = row.Blocks();
        foreach (ref Lanes bound in bounds)
            bound = Lanewise.Inflate(_perLeading * bound);
        double largest = Vectors.LargestSize(row.Values);
        if (method == BoundMethod.Tight)
        {
            foreach ((double, double)[] steps in _steps)
                Integrate(steps, row);
        }
        else
        {
            bounds.Fill(Vector512.Create(double.PositiveInfinity));
        }

        // Algorithm 1. Holding each integral of Algorithm 2 constant on a piece can cost more than this gives away. Both are bounds.
        Span<Lanes> factors = _looseFactors is { } known ? known.Blocks() : [];
        for (int k = 0; k < factors.Length; k++)
        {
            Lanes loose = Lanewise.Inflate(largest * factors[k]);
            bounds[k] = Vector512.ConditionalSelect(Vector512.LessThan(loose, bounds[k]), loose, bounds[k]);
        }
    }

    // One step of I_a: y ← e^{ah}·y + (e^{ah} − 1)/a·b. It never forms e^{−at}, which overflows for a stiff root.
    // Inflating the two factors covers the step's own rounding.
    private static (double Decay, double Gain) Step(double a, Interval h) =>
        (Inflate(Exponentials.Exp(a * h).Upper), Inflate((a == 0 ? h : Exponentials.ExpM1(a * h) / a).Upper));

    // I_a 1 ≤ 1/|a| for a < 0. The Z roots that may lie on the axis give at most e^{at}·t^Z/Z!, with a their highest real part.
    private static double LooseFactor(Interval[] realParts, Interval elapsed)
    {
        (Interval factor, int neutral, double highest) = (1, 0, 0);
        foreach (Interval root in realParts)
        {
            factor = root.Upper < 0 ? factor / -root.Upper : factor * elapsed / ++neutral;
            highest = Math.Max(highest, root.Upper);
        }

        return (highest == 0 ? factor : factor * Exponentials.Exp(highest * elapsed)).Upper;
    }

    private static double Fused(double a, double b, double c) => double.MultiplyAddEstimate(a, b, c);

    // Two steps at a time halve the chain of operations that wait for each other.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double First, double Second) Advance(
        ref double y,
        (double Decay, double Gain) step,
        double forcing,
        (double Decay, double Gain) next,
        double nextForcing
    )
    {
        double added = Fused(step.Gain, forcing, Underflow),
            first = Fused(step.Decay, y, added);
        y = Fused(Fused(next.Decay, step.Decay, Underflow), y, Fused(next.Decay, added, Fused(next.Gain, nextForcing, Underflow)));
        return (first, y);
    }

    // Algorithm 2 for one root. In y' = a·y + b with b constant on the piece, y moves monotonically, so it is largest at one end.
    private void Integrate((double Decay, double Gain)[] steps, Row row)
    {
        using Scratch scope = Scratch.Open();
        Row ends = Scratch.Take(row.Length);
        Span<double> forcing = row.Values,
            atEnd = ends.Values;
        double y = ends[-1] = 0;
        int last = forcing.Length - 1;
        if (_widthOf is { } widthOf)
        {
            for (int i = 0; i < last; i += 2)
                (atEnd[i], atEnd[i + 1]) = Advance(ref y, steps[widthOf[i]], forcing[i], steps[widthOf[i + 1]], forcing[i + 1]);
        }
        else
        {
            (double, double) step = steps[0];
            for (int i = 0; i < last; i += 2)
                (atEnd[i], atEnd[i + 1]) = Advance(ref y, step, forcing[i], step, forcing[i + 1]);
        }

        if (last % 2 == 0)
            atEnd[last] = Advance(ref y, steps[_widthOf?[last] ?? 0], forcing[last], default, 0).First;

        Span<Lanes> bounds = row.Blocks(),
            before = ends.Blocks(-1),
            after = ends.Blocks();
        for (int k = 0; k < bounds.Length; k++)
            bounds[k] = Lanewise.Larger(before[k], after[k]);
    }
}
