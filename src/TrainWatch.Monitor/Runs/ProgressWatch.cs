using TrainWatch.Protocol.V1;

namespace TrainWatch.Monitor.Runs;

/// <summary>Notices a run that has diverged or stalled.</summary>
internal sealed class ProgressWatch(ulong stallEpochs)
{
    // One wild epoch can be a line search's trial step.
    private const int WildEpochsToDiverge = 3;
    private const double WildGrowth = 1e8;
    private const double Improvement = 0.01;

    private double? _firstResidual;
    private int _wildEpochs;
    private double _best = double.PositiveInfinity;
    private ulong? _improvedAt;

    /// <summary>Takes each epoch's final bound and the figure that training should lower, and says whether the run should stop for lack of progress.</summary>
    public StopReason Observe(ReceivedFrame frame, double? bound, double? figure)
    {
        // A narrow spike has an enormous residual and a small error.
        _wildEpochs = IsWild(frame) && !(bound < 1) ? _wildEpochs + 1 : 0;
        if (_improvedAt is null || figure < (1 - Improvement) * _best)
            (_best, _improvedAt) = (figure < _best ? figure.Value : _best, frame.Epoch);

        if (_wildEpochs >= WildEpochsToDiverge)
            return StopReason.Diverged;
        return stallEpochs > 0 && frame.Epoch - _improvedAt >= stallEpochs ? StopReason.Stalled : StopReason.Unspecified;
    }

    // NaN at a few points is a singular term, such as sin(t)/t, and no sign of broken weights.
    private bool IsWild(ReceivedFrame frame)
    {
        double size = frame.ResidualSize;
        if (!double.IsFinite(size))
            return frame.Residuals.Any(residual => residual.Values.Count(value => !double.IsFinite(value)) > residual.Values.Length / 2);
        _firstResidual ??= size;
        return size > WildGrowth * Math.Max(1, _firstResidual.Value);
    }
}
