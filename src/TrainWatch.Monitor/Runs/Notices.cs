using TrainWatch.Bounds;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Monitor.Runs;

/// <summary>The warnings that a run's user should see, each kind once.</summary>
internal sealed class Notices(Problem problem)
{
    // The equation's terms, and with them the rounding, change as the network learns.
    private const int FramesBetweenFloors = 100;
    private const string Floor = "floor";

    private readonly HashSet<string> _given = [];
    private readonly List<string> _waiting = [];
    private long _frames;

    public void Add(string kind, string text)
    {
        if (_given.Add(kind))
            _waiting.Add(text);
    }

    /// <summary>Warns if rounding alone keeps the bound above the tolerance. Without samples, it judges by the problem.</summary>
    public void CheckPrecision(SampledBounder bounder, Samples? samples)
    {
        if (problem.Tolerance is not { } tolerance || _given.Contains(Floor) || (samples is not null && _frames++ % FramesBetweenFloors != 0))
            return;

        double floor = bounder.RoundingFloor(samples);
        if (floor > tolerance)
        {
            Add(Floor, $"The tolerance {PlainText.Number(tolerance)} is out of reach: rounding in {PlainText.Word(problem.Precision)} samples alone leaves "
                + (double.IsFinite(floor) ? $"a bound near {PlainText.Number(floor, 2)}. " : "no finite bound. ")
                + (problem.Precision == Precision.Float32 ? "Raise the tolerance, or train in float64." : "Raise the tolerance, or shorten the domain."));
        }
    }

    public string[] Take()
    {
        string[] taken = [.. _waiting];
        _waiting.Clear();
        return taken;
    }
}
