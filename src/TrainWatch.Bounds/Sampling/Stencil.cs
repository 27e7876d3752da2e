namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// How one cell reads six neighbouring samples: a cubic through four of them, and two fourth divided
/// differences that estimate its error. All of it is in the cell's coordinate s ∈ [−1, 1].
/// </summary>
internal sealed class Stencil
{
    public const int Width = 6;
    public const int CubicTerms = 4;

    private readonly double[] _cubic = new double[CubicTerms * CubicTerms];
    private readonly double[] _earlier;
    private readonly double[] _later;
    private readonly int _cubicStart;

    /// <param name="nodes">The six samples' positions, in order.</param>
    /// <param name="cubicStart">The first of the four that the cubic passes through.</param>
    public Stencil(double[] nodes, int cubicStart)
    {
        _cubicStart = cubicStart;
        double[] through = nodes[cubicStart..(cubicStart + CubicTerms)];
        double[] weights = DifferenceWeights(through);
        for (int j = 0; j < CubicTerms; j++)
        {
            // Lagrange's basis polynomial (s − a)(s − b)(s − c)·weight, expanded.
            (double a, double b, double c) = (through[(j + 1) % 4], through[(j + 2) % 4], through[(j + 3) % 4]);
            double[] powers = [-a * b * c, (a * b) + (b * c) + (c * a), -(a + b + c), 1];
            for (int k = 0; k < CubicTerms; k++)
                _cubic[(k * CubicTerms) + j] = weights[j] * powers[k];
        }

        // f(s) − cubic(s) = f[s₀, s₁, s₂, s₃, s]·Π(s − sⱼ), and the neighbouring differences stand in for the first factor.
        double spread = 0;
        for (double s = -1; s <= 1; s += 0.25)
        {
            double product = 1, gain = 0;
            for (int j = 0; j < CubicTerms; j++)
            {
                product *= s - through[j];
                gain += Math.Abs(_cubic[j] + (s * (_cubic[4 + j] + (s * (_cubic[8 + j] + (s * _cubic[12 + j]))))));
            }

            (spread, Gain) = (Math.Max(spread, Math.Abs(product)), Math.Max(Gain, gain));
        }

        _earlier = [.. DifferenceWeights(nodes[..^1]).Select(w => w * spread), 0];
        _later = [0, .. DifferenceWeights(nodes[1..]).Select(w => w * spread)];
        (Spread, Span) = (spread, nodes[^1] - nodes[0]);
        NoiseGain = Math.Sqrt(_earlier.Zip(_later, (a, b) => (a - b) * (a - b)).Sum());
    }

    /// <summary>The Lebesgue constant: errors of ε in the samples move the cubic by up to Gain·ε.</summary>
    public double Gain { get; }

    /// <summary>The largest |Π(s − sⱼ)| on the cell, over the cubic's four nodes.</summary>
    public double Spread { get; }

    /// <summary>The distance from the first sample to the last.</summary>
    public double Span { get; }

    /// <summary>White noise of deviation 1 makes the two estimates of <see cref="Inspect"/> differ with this deviation.</summary>
    public double NoiseGain { get; }

    /// <summary>Row j holds the powers of s that sample j contributes to the cubic, padded to a square.</summary>
    public double[] Map => field ??= [.. Enumerable.Range(0, Width * Width).Select(at =>
        (at / Width) - _cubicStart is >= 0 and < CubicTerms and var j && at % Width < CubicTerms ? _cubic[(at % Width * CubicTerms) + j] : 0)];

    /// <summary>The divided difference over the nodes is Σ weightⱼ·f(nodeⱼ).</summary>
    public static double[] DifferenceWeights(double[] nodes)
    {
        double[] weights = new double[nodes.Length];
        for (int j = 0; j < nodes.Length; j++)
        {
            weights[j] = 1;
            for (int k = 0; k < nodes.Length; k++)
                weights[j] /= k == j ? 1 : nodes[j] - nodes[k];
        }

        return weights;
    }

    public void Interpolate(ReadOnlySpan<double> values, Span<double> coefficients)
    {
        for (int k = 0; k < CubicTerms; k++)
        {
            coefficients[k] = 0;
            for (int j = 0; j < CubicTerms; j++)
                coefficients[k] += _cubic[(k * CubicTerms) + j] * values[_cubicStart + j];
        }
    }

    /// <summary>Two signed estimates of the cubic's error: from the first five samples, and from the last five.</summary>
    public (double Earlier, double Later) Inspect(ReadOnlySpan<double> values)
    {
        double earlier = 0, later = 0;
        for (int j = 0; j < Width; j++)
        {
            earlier += _earlier[j] * values[j];
            later += _later[j] * values[j];
        }

        return (earlier, later);
    }
}
