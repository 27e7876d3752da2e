using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using TrainWatch.Bounds;
using TrainWatch.Protocol.V1;

namespace TrainWatch.Monitor.Runs;

/// <summary>The runs that this monitor knows.</summary>
internal sealed partial class RunRegistry(TimeProvider clock)
{
    /// <summary>How long a run without a stream is kept: long enough to be scraped, and to be resumed.</summary>
    public static readonly TimeSpan Retention = TimeSpan.FromMinutes(15);

    private const int LongestName = 200;

    private readonly ConcurrentDictionary<string, WatchedRun> _runs = new();

    public IEnumerable<RunStatus> Statuses
    {
        get
        {
            Forget();
            return _runs.Values.Select(run => run.Status);
        }
    }

    public WatchedRun? Find(string id) => _runs.GetValueOrDefault(id);

    public RunSeat Open(Open request)
    {
        Forget();
        Open open = request.Clone();
        if (open.RunId.Length == 0)
            open.RunId = Guid.NewGuid().ToString("N")[..16];
        if (!RunId().IsMatch(open.RunId))
            throw new ProblemException($"The run id {PlainText.Quote(open.RunId)} is not 1 to 64 of A-Z, a-z, 0-9, \"-\" and \"_\".");
        if (open.Name.Length > LongestName)
            throw new ProblemException($"The run's name has {open.Name.Length} characters, and the limit is {LongestName}.");
        return _runs.GetOrAdd(open.RunId, _ => new(open, clock)).Seat(open);
    }

    private void Forget()
    {
        foreach (KeyValuePair<string, WatchedRun> entry in _runs)
        {
            if (entry.Value.Status is { State: not RunState.Running } status && clock.GetUtcNow() - status.Since > Retention)
                _runs.TryRemove(entry);
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_-]{1,64}\z")]
    private static partial Regex RunId();
}
