using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Sampling;

/// <summary>What the fit check found.</summary>
/// <param name="Confirmed">Whether the network's values vouch for the residual.</param>
/// <param name="Misfit">The cause, if they contradict it.</param>
/// <param name="Excess">A contradiction too slight to matter, which is added to the bound.</param>
internal readonly record struct Fit(bool Confirmed, string? Misfit = null, double Excess = 0)
{
    public double[] Widen(double[] bounds) =>
        Excess is > 0 and var excess ? Array.ConvertAll(bounds, bound => Rounding.AddUp(bound, excess)) : bounds;
}

/// <summary>
/// Checks that a residual belongs to the sampled network and the stated equation. The error is enclosed in two
/// independent ways, from the residual and from the network's values, and the two must agree at every point.
/// </summary>
internal static class FitCheck
{
    /// <summary>One stray value would raise the alarm, so a value is allowed this many times its estimated rounding.</summary>
    public const double ValueSlack = 2;

    // A faint ripple that the samples alias does this much. A wrong residual does far more.
    private const double SlightShare = 1e-3;

    /// <param name="fromValues">The error at some points, as the sampled values show it.</param>
    /// <param name="fromResidual">The error at the same points, as the residual implies it.</param>
    /// <param name="withoutResidual">The same for a residual of zero. It is needed only to name a misfit's cause.</param>
    /// <param name="bound">The bound at stake. Enclosures with a radius above a quarter of it confirm nothing.</param>
    public static Fit Compare(Interval[] fromValues, Interval[] fromResidual, Func<Interval[]> withoutResidual, double bound)
    {
        Interval[] gaps = [.. fromValues.Zip(fromResidual, (a, b) => a - b)];
        double[] clear = [.. gaps.Where(gap => gap.ExcludesZero).Select(gap => gap.Magnitude)];
        (double excess, bool narrow) = (clear.DefaultIfEmpty().Max(), gaps.Length > 0 && gaps.All(gap => gap.Radius <= bound / 4));
        bool agree = excess == 0 || (excess <= SlightShare * bound && double.IsFinite(bound));
        if (agree && (narrow || !fromValues.Zip(gaps).Any(pair => Math.Abs(pair.Second.Middle) > 10 * pair.First.Radius)))
            return new(narrow, null, excess);

        // A wrong residual can clash with the conditions, and so widen its own enclosure past all contradiction. Its scale still shows.
        double? factor = Scale(fromValues, fromResidual, withoutResidual());
        if (agree && !(Math.Abs((factor ?? 1) - 1) > 0.2))
            return new(false, null, excess);

        string cause = factor switch
        {
            > -1.05 and < -0.95 => $"Its sign is flipped. {ResidualSymptoms.Remedy}",
            { } scale when double.IsFinite(scale) && Math.Abs(scale - 1) > 0.001 =>
                $"It is {PlainText.Number(scale, 3)} times the stated equation's residual. Do not rescale the equation.",
            _ =>
                "Check that it is not squared, that the trainer's equation, conditions and precision are the stated ones, and that all columns come from the same weights.",
        };
        return new(
            false,
            $"The residual does not fit the network's values and the equation: the errors that they imply differ by {PlainText.Number(gaps.Where(gap => gap.IsDefined).Max(gap => Math.Abs(gap.Middle)), 2)}. {cause}"
        );
    }

    // The factor by which the residual is too large, by least squares, if one factor explains 99% of the gap's square.
    private static double? Scale(Interval[] fromValues, Interval[] fromResidual, Interval[] withoutResidual)
    {
        (double Seen, double Implied)[] parts =
        [
            .. fromValues
                .Select(
                    (value, i) =>
                        (Seen: value.Middle - withoutResidual[i].Middle, Implied: fromResidual[i].Middle - withoutResidual[i].Middle)
                )
                .Where(part => double.IsFinite(part.Seen + part.Implied)),
        ];
        double scale = parts.Sum(p => p.Implied * p.Implied) / parts.Sum(p => p.Seen * p.Implied);
        double Unexplained(double factor) => parts.Sum(p => Math.Pow(p.Seen - (p.Implied / factor), 2));
        return Unexplained(scale) < 0.01 * Unexplained(1) ? scale : null;
    }
}
