using System.Diagnostics;
using TrainWatch.Monitor.Metrics;

namespace TrainWatch.Monitor.Runs;

/// <summary>Runs proofs on threads of their own, a few at a time, so that verdicts never wait for them.</summary>
internal sealed class ProofQueue(ServiceMetrics metrics) : IDisposable
{
    private readonly SemaphoreSlim _places = new(Math.Max(2, Environment.ProcessorCount));

    public async Task<ProofOutcome> ProveAsync(ProofJob job, CancellationToken cancellation)
    {
        await _places.WaitAsync(cancellation);
        try
        {
            long started = Stopwatch.GetTimestamp();
            ProofOutcome outcome = await Task.Factory.StartNew(
                () => job.Prove(cancellation),
                cancellation,
                TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
                TaskScheduler.Default
            );
            metrics.Proved(passed: outcome.Assessment.Bound <= job.Equation.Problem.Text.Tolerance, Stopwatch.GetElapsedTime(started));
            return outcome;
        }
        finally
        {
            _places.Release();
        }
    }

    public void Dispose() => _places.Dispose();
}
