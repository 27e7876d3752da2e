namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// What one line of samples suggests about the function between them. This is the estimate that makes a bound
/// "sampled": no finite set of samples can prove it.
/// </summary>
internal sealed class Roughness
{
    // The fourth derivative between the samples may be this many times what the differences show.
    private const double Safety = 4;

    // A sine sampled 8 times a period has an interpolation error of 1% of its size. Beyond that, samples are not trusted.
    private const double ResolvedShare = 0.01;

    // A lone feature above this share of the column's size may be the flank of a spike.
    private const double SpikeShare = 1e-5;

    // A feature is lone if it is this many times as jagged as the cells just beyond its stencils.
    private const double LoneFactor = 100;
    private const int NearestBystander = 6, FarthestBystander = 9;

    // An outlier of size x gives a jaggedness of at least x/√252, from the weights 1, 5, 10, 10, 5, 1.
    private const double OutlierPerJaggedness = 16;

    // White noise of deviation σ gives zigzag cells a mean jaggedness near 0.7σ, so this allows about 4σ.
    private const double NoisePerJaggedness = 6;
    private const int NoiseBlock = 32;

    /// <param name="cells">The axis along which the line runs.</param>
    /// <param name="line">The samples.</param>
    /// <param name="size">The whole column's largest absolute value.</param>
    /// <param name="rounding">For each cell, the rounding that is expected in its samples.</param>
    /// <param name="kinksExpected">Whether the equation itself puts corners into the column.</param>
    public Roughness(AxisCells cells, ReadOnlySpan<double> line, double size, ReadOnlySpan<double> rounding, bool kinksExpected)
    {
        Interpolation = new double[cells.Count];
        double[] jaggedness = new double[cells.Count];
        bool[] flips = new bool[cells.Count];
        Span<double> values = stackalloc double[Stencil.Width];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            cells.Gather(cell, line, values);
            (double truncation, jaggedness[cell], flips[cell]) = cells.StencilOf(cell).Inspect(values);
            Interpolation[cell] = Safety * truncation;
            if (!(truncation <= (ResolvedShare * size) + rounding[cell]))
                UnresolvedCell ??= cell;
        }

        for (int cell = 0; cell < cells.Count; cell++)
        {
            if (jaggedness[cell] <= rounding[cell] || !IsLone(jaggedness, cell))
                continue;

            // At a corner or a thin layer the cubic may be off by the whole outlier.
            double outlier = OutlierPerJaggedness * jaggedness[cell];
            Interpolation[cell] += outlier;
            if (!kinksExpected && outlier > SpikeShare * size)
                UnresolvedCell ??= cell;
        }

        Noise = MeasureNoise(cells, jaggedness, flips);
    }

    /// <summary>For each cell, the allowance for the cubic's error.</summary>
    public double[] Interpolation { get; }

    /// <summary>For each cell, the noise that the samples are seen to carry.</summary>
    public double[] Noise { get; }

    /// <summary>A cell in which the samples do not resolve the function, if there is one.</summary>
    public int? UnresolvedCell { get; }

    private static bool IsLone(double[] jaggedness, int cell)
    {
        bool witnessed = false;
        for (int offset = -FarthestBystander; offset <= FarthestBystander; offset++)
        {
            if (Math.Abs(offset) < NearestBystander || (uint)(cell + offset) >= jaggedness.Length)
                continue;
            if (LoneFactor * jaggedness[cell + offset] >= jaggedness[cell])
                return false;
            witnessed = true;
        }

        return witnessed;
    }

    // Fourth differences of noise zigzag (+, −, +); those of a smooth function almost never do.
    private static double[] MeasureNoise(AxisCells cells, double[] jaggedness, bool[] flips)
    {
        double[] noise = new double[cells.Count];
        for (int start = 0; start < cells.Count; start += NoiseBlock)
        {
            int end = Math.Min(start + NoiseBlock, cells.Count), from = Math.Max(0, end - NoiseBlock);
            double sum = 0;
            for (int cell = from; cell < end - 1; cell++)
            {
                if (flips[cell] && flips[cell + 1] && cells.SamplesOf(cell)[0] != cells.SamplesOf(cell + 1)[0])
                    sum += jaggedness[cell];
            }

            noise.AsSpan(start..end).Fill(NoisePerJaggedness * sum / (end - from));
        }

        return noise;
    }
}
