namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// What one line of samples suggests about the function between them. This is the estimate that makes a bound
/// "sampled": no finite set of samples can prove it.
/// </summary>
internal sealed class Roughness
{
    // The fourth derivative between the samples may be this many times what the differences show.
    private const double Safety = 4;

    // No grid resolves a corner. In mid-cell, the worst place for one, the cubic misses it by 16 times the estimate.
    private const double CornerSafety = 32;

    private const double MostQuinticGain = 100;

    // A sine sampled 8 times a period has an interpolation error of 1% of its size. Beyond that, samples are not trusted.
    private const double ResolvedShare = 0.01;

    // From one cell to the next, that sine's fourth difference changes by 3/4 of its size. An outlier's changes by more.
    private const double AbruptShare = 0.75;

    // An abrupt feature is lone if it is this many times as jagged as the typical cell around it.
    private const double LoneFactor = 100;
    private const int Neighbourhood = 40;

    // A lone feature above this share of the column's size may be the flank of a spike.
    private const double SpikeShare = 1e-8;

    // An outlier of size x gives a jaggedness of at least x/√252, from the weights 1, 5, 10, 10, 5, 1.
    private const double OutlierPerJaggedness = 16;

    // White noise of deviation σ gives zigzag cells a mean jaggedness near 0.7σ, so this allows about 4σ.
    private const double NoisePerJaggedness = 6;
    private const int NoiseBlock = 32;

    private readonly AxisCells _cells;
    private readonly (double Earlier, double Later)[] _estimates;

    /// <param name="cells">The axis along which the line runs.</param>
    /// <param name="line">The samples.</param>
    /// <param name="size">The whole column's largest absolute value.</param>
    /// <param name="rounding">For each cell, the rounding that is expected in its samples.</param>
    /// <param name="mayKink">Whether the problem itself puts a corner near a cell; null if it nowhere does.</param>
    public Roughness(AxisCells cells, ReadOnlySpan<double> line, double size, ReadOnlySpan<double> rounding, Func<int, bool>? mayKink)
    {
        (_cells, _estimates, Interpolation) = (cells, new (double, double)[cells.Count], new double[cells.Count]);
        Span<double> values = stackalloc double[Stencil.Width];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            cells.Gather(cell, line, values);
            _estimates[cell] = cells.StencilOf(cell).Inspect(values);
            bool corner = mayKink?.Invoke(cell) == true && double.IsFinite(Truncation(cell));
            Interpolation[cell] = (corner ? CornerSafety : Safety) * Truncation(cell);
            if (!corner && !(Truncation(cell) <= (ResolvedShare * size) + rounding[cell]))
                UnresolvedCell ??= cell;
        }

        for (int cell = 0; cell < cells.Count; cell++)
        {
            if (Jaggedness(cell) <= rounding[cell] || !IsAbrupt(cell) || !IsLone(cell, Jaggedness) || !IsLone(cell, FifthSize))
                continue;

            // At a corner or a thin layer the cubic may be off by the whole outlier.
            double outlier = OutlierPerJaggedness * Jaggedness(cell);
            Interpolation[cell] += outlier;
            if (outlier > SpikeShare * size && mayKink?.Invoke(cell) != true)
                UnresolvedCell ??= cell;
        }

        Noise = MeasureNoise();
    }

    /// <summary>For each cell, the allowance for the cubic's error.</summary>
    public double[] Interpolation { get; }

    /// <summary>For each cell, the noise that the samples are seen to carry.</summary>
    public double[] Noise { get; }

    /// <summary>A cell in which the samples do not resolve the function, if there is one.</summary>
    public int? UnresolvedCell { get; }

    /// <summary>For each cell, the allowance for the quintic's error where it has one, and otherwise for the cubic's.</summary>
    public double[] ForQuintics(ReadOnlySpan<double> line)
    {
        double[] allowance = [.. Interpolation];
        for (int cell = 0; cell < allowance.Length; cell++)
        {
            if (_cells.WideStencilOf(cell) is not var (stencil, first))
                continue;

            // At a corner a higher degree gains nothing. Elsewhere, two sixth differences can vanish by chance, so the gain is capped.
            (double earlier, double later) = stencil.Inspect(line.Slice(first, 8));
            allowance[cell] = Math.Max(
                Safety * Math.Max(Math.Abs(earlier), Math.Abs(later)),
                Interpolation[cell] * (Interpolation[cell] > Safety * Truncation(cell) ? 1 : 1 / MostQuinticGain)
            );
        }

        return allowance;
    }

    private double Truncation(int cell) => Math.Max(Math.Abs(_estimates[cell].Earlier), Math.Abs(_estimates[cell].Later));

    private double Change(int cell) => Math.Abs(_estimates[cell].Earlier - _estimates[cell].Later);

    private bool Flips(int cell) => (_estimates[cell].Earlier < 0) != (_estimates[cell].Later < 0);

    // However the samples are spaced, white noise keeps its jaggedness, and a smooth function its fifth divided difference.
    private double Jaggedness(int cell) => Change(cell) / _cells.StencilOf(cell).NoiseGain;

    private double FifthDifference(int cell) =>
        PerFourthDifference(_estimates[cell].Later - _estimates[cell].Earlier, cell) / (_cells.StencilOf(cell).Span * _cells.Share(cell));

    private double FifthSize(int cell) => Math.Abs(FifthDifference(cell));

    private double PerFourthDifference(double estimate, int cell) => estimate * _cells.FourthScale(cell);

    // Either test alone can be met by chance, where a smooth function's difference passes through zero. The three cells at
    // an end share one stencil, so there the comparison reaches further in.
    private bool IsAbrupt(int cell)
    {
        int extra = Math.Max(0, 2 - Math.Min(cell, _cells.Count - 1 - cell));
        double fourth = PerFourthDifference(Change(cell), cell) / AbruptShare;
        for (int other = Math.Max(0, cell - 2 - extra); other <= Math.Min(_cells.Count - 1, cell + 2 + extra); other++)
        {
            if (PerFourthDifference(Truncation(other), other) > fourth)
                return false;
        }

        return Around(cell, 1 + extra).Max(other => Math.Abs(FifthDifference(other) - FifthDifference(cell)))
            >= AbruptShare * Around(cell, 2 + extra).Max(FifthSize);
    }

    // Against the lower quartile, so that several spikes cannot vouch for each other.
    private bool IsLone(int cell, Func<int, double> measure)
    {
        double quiet = measure(cell) / LoneFactor;
        return 4 * Around(cell, Neighbourhood).Count(other => measure(other) < quiet) > Around(cell, Neighbourhood).Count();
    }

    private IEnumerable<int> Around(int cell, int reach) =>
        Enumerable.Range(Math.Max(0, cell - reach), Math.Min(_cells.Count - 1, cell + reach) - Math.Max(0, cell - reach) + 1);

    // Fourth differences of noise zigzag (+, −, +); those of a smooth function almost never do.
    private double[] MeasureNoise()
    {
        double[] noise = new double[_cells.Count];
        for (int start = 0; start < _cells.Count; start += NoiseBlock)
        {
            int end = Math.Min(start + NoiseBlock, _cells.Count),
                from = Math.Max(0, end - NoiseBlock);
            double sum = 0;
            for (int cell = from; cell < end - 1; cell++)
            {
                if (Flips(cell) && Flips(cell + 1) && _cells.SamplesOf(cell)[0] != _cells.SamplesOf(cell + 1)[0])
                    sum += Jaggedness(cell);
            }

            noise.AsSpan(start..end).Fill(NoisePerJaggedness * sum / (end - from));
        }

        return noise;
    }
}
