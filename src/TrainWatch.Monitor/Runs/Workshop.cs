namespace TrainWatch.Monitor.Runs;

/// <summary>Does long work on threads of its own, a few jobs at a time and in turn, so that quick verdicts never wait for it.</summary>
internal sealed class Workshop : IDisposable
{
    // Each kind has its own queue: no number of proofs keeps a run from opening.
    public Bench Openings { get; } = new();

    public Bench SlowFrames { get; } = new();

    public Bench Proofs { get; } = new();

    public void Dispose()
    {
        Openings.Dispose();
        SlowFrames.Dispose();
        Proofs.Dispose();
    }

    public sealed class Bench : IDisposable
    {
        private readonly SemaphoreSlim _places = new(Math.Max(4, Environment.ProcessorCount));

        public async Task<T> DoAsync<T>(Func<T> job, CancellationToken cancellation)
        {
            await _places.WaitAsync(cancellation);
            try
            {
                return await Task.Factory.StartNew(
                    job,
                    cancellation,
                    TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
                    TaskScheduler.Default
                );
            }
            finally
            {
                _places.Release();
            }
        }

        public void Dispose() => _places.Dispose();
    }
}
