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
    private readonly (double Decay, double Gain)[][] _stages;
    private readonly double[]? _looseFactors;

    /// <param name="realParts">Encloses Re λ for each root, as seen in the march's direction.</param>
    /// <param name="pieces">The march.</param>
    public RootCascade(Interval[] realParts, Piece[] pieces)
    {
        Interval[] widths = [.. pieces.Select(piece => piece.Width.Abs())];
        _stages = [.. realParts.Select(root => Stage(root.Upper, widths))];
        _looseFactors = IsSemiStable(realParts)
            ? [.. pieces.Select(piece => LooseFactor(realParts, (piece.End - pieces[0].Start).Abs()))]
            : null;
    }

    /// <summary>False only if some root is certain to grow.</summary>
    public static bool IsSemiStable(Interval[] realParts) => !realParts.Any(root => root.Lower > 0);

    /// <summary>Algorithm 1: a bound on each piece, from bounds on |r/aₙ| on each.</summary>
    public double[] Loose(double[] residual)
    {
        double largest = residual.Aggregate(0.0, Math.Max);
        return [.. (_looseFactors ?? throw new InvalidOperationException("A root grows.")).Select(factor => MultiplyUp(factor, largest))];
    }

    /// <summary>Algorithm 2, likewise.</summary>
    public double[] Tight(double[] residual)
    {
        double[] bound = [.. residual];
        foreach ((double Decay, double Gain)[] stage in _stages)
        {
            // y' = a·y + b with b constant on the piece: y moves monotonically, so it is largest at one end.
            double y = 0;
            for (int i = 0; i < bound.Length; i++)
            {
                double next = Inflate((stage[i].Decay * y) + (stage[i].Gain * bound[i]));
                (bound[i], y) = (Math.Max(y, next), next);
            }
        }

        // Holding each stage constant on a piece can cost more than Algorithm 1 gives away. Both are bounds.
        return _looseFactors is null ? bound : [.. bound.Zip(Loose(residual), (tight, loose) => loose < tight ? loose : tight)];
    }

    // One step of I_a: y ← e^{ah}·y + (e^{ah} − 1)/a·b. It never forms e^{−at}, which overflows for a stiff root.
    private static (double Decay, double Gain)[] Stage(double a, Interval[] widths)
    {
        Dictionary<Interval, (double, double)> byWidth = widths
            .Distinct()
            .ToDictionary(h => h, h => (Exponentials.Exp(a * h).Upper, (a == 0 ? h : Exponentials.ExpM1(a * h) / a).Upper));
        return [.. widths.Select(h => byWidth[h])];
    }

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
}
