using TrainWatch.Protocol.V1;
using Action = TrainWatch.Protocol.V1.Action;

namespace TrainWatch.Monitor.Runs;

/// <summary>One stream's hold on a run.</summary>
internal sealed class RunSeat(WatchedRun run, Opened opened)
{
    public WatchedRun Run => run;

    public Opened Opened => opened;

    public FrameAssembler Assembler { get; } = new();
}

/// <summary>Another stream has resumed the run.</summary>
internal sealed class SeatTakenException : Exception;

/// <summary>A run's life: which stream speaks for it, and what state it is in.</summary>
internal sealed class WatchedRun
{
    private readonly Lock _gate = new();
    private readonly TaskCompletionSource _stopRequested = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Open _open;
    private readonly TimeProvider _clock;
    private readonly Referee _referee;
    private volatile RunStatus _status;
    private RunSeat? _seat;

    public WatchedRun(Open open, TimeProvider clock)
    {
        (_open, _clock, _referee) = (open, clock, new(open));
        _status = new(open.RunId, open.Name, _referee.Tolerance, RunState.Running, clock.GetUtcNow());
    }

    public string Id => _open.RunId;

    public RunStatus Status => _status;

    private Verdict? Stop => _status.State == RunState.Stopped ? _status.Verdict : null;

    public void RequestStop() => _stopRequested.TrySetResult();

    /// <summary>Gives the run to a stream. An earlier one loses it, since it may be dead without anyone knowing yet.</summary>
    public RunSeat Seat(Open open)
    {
        if (!open.Equals(_open))
            throw new ProblemException($"The run {Id} exists with another problem or other options. Use a new run id.");

        lock (_gate)
        {
            Opened opened = _referee.Greet();
            (opened.RunId, opened.Stop) = (Id, Stop);
            Enter(RunState.Running);
            return _seat = new(this, opened);
        }
    }

    /// <summary>Takes a chunk, and gives a verdict if it ends a frame.</summary>
    public Verdict? Receive(RunSeat seat, Chunk chunk) =>
        Seated(seat, () =>
            seat.Assembler.Add(chunk, _referee.Plan) is { } frame
                ? Stop ?? Record(frame, _referee.Judge(frame, _stopRequested.Task.IsCompleted))
                : null
        );

    /// <summary>Takes the weights that were asked for. The lock is not held during the proof, and an operator's stop cuts it short.</summary>
    public async Task<Verdict> ReceiveAsync(RunSeat seat, Weights weights, ProofQueue proofs, CancellationToken cancellation)
    {
        if (Seated(seat, () => _referee.ProofFor(weights)) is not { } job)
            return Seated(seat, () => Stop ?? _referee.RejectWeights(weights.Epoch));

        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task<ProofOutcome> proof = proofs.ProveAsync(job, abandon.Token);
        ProofOutcome? outcome = await Task.WhenAny(proof, _stopRequested.Task) == proof ? await proof : null;
        await abandon.CancelAsync();
        return Seated(seat, () => Record(job.Frame, _referee.Judge(job, outcome)));
    }

    /// <summary>The stream is over. Returns the run's new state, if that changes it.</summary>
    public RunState? Leave(RunSeat seat, bool ended)
    {
        lock (_gate)
        {
            if (seat != _seat)
                return null;
            _seat = null;
            return Enter(ended ? RunState.Ended : RunState.Disconnected);
        }
    }

    private T Seated<T>(RunSeat seat, Func<T> act)
    {
        lock (_gate)
            return seat == _seat ? act() : throw new SeatTakenException();
    }

    private Verdict Record(ReceivedFrame frame, Verdict verdict)
    {
        if (verdict.Action == Action.Reject)
            return verdict;

        // One write, so that no reader sees a stop's state beside another epoch's bound.
        verdict.ResidualMax = frame.ResidualSize;
        RunStatus status = _status with { Verdict = verdict, Loss = frame.Loss ?? _status.Loss };
        _status = verdict.Action == Action.Stop ? status with { State = RunState.Stopped, Since = _clock.GetUtcNow() } : status;
        return verdict;
    }

    private RunState? Enter(RunState state)
    {
        if (Stop is not null)
            return null;
        _status = _status with { State = state, Since = _clock.GetUtcNow() };
        return state;
    }
}
