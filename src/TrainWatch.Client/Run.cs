using TrainWatch.Client;
using TrainWatch.Protocol;
using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch;

/// <summary>One watched training. Call <see cref="ContinueAsync"/> before each epoch, from one loop.</summary>
public sealed class Run : IAsyncDisposable
{
    private readonly Link _link;
    private readonly IWatchedModel _model;
    private readonly Problem _problem;
    private readonly WatchOptions _options;
    private Inquiry? _inquiry;
    private ISavedWeights? _bestWeights;
    private bool _disposed;

    internal Run(Link link, Problem problem, IWatchedModel model, WatchOptions options) =>
        (_link, _problem, _model, _options) = (link, problem, model, options);

    /// <summary>The run's identity at the monitor, and in its metrics.</summary>
    public string Id => _link.RunId;

    /// <summary>The number of times that <see cref="ContinueAsync"/> has returned true: the epochs trained so far.</summary>
    public long Epoch { get; private set; }

    /// <summary>The most recent verdict.</summary>
    public Verdict? Latest { get; private set; }

    /// <summary>The verdict with the smallest bound so far. Unless it is the stop, it has not been confirmed.</summary>
    public Verdict? Best { get; private set; }

    /// <summary>The verdict that stopped the run; null until then.</summary>
    public Verdict? Result { get; private set; }

    /// <summary>After a proven stop, the certificate that lets anyone check it; otherwise null.</summary>
    public Certificate? Certificate { get; private set; }

    /// <summary>
    /// Reports the current weights, and returns whether to train another epoch. When it returns false, the model
    /// holds the weights that <see cref="Result"/> names. A slow or absent monitor never makes it throw.
    /// </summary>
    /// <param name="loss">The last epoch's loss, to be shown beside the bound.</param>
    /// <param name="cancellationToken">Ends the wait for a verdict.</param>
    public async Task<bool> ContinueAsync(double? loss = null, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (Result is null && _inquiry?.Answer is { IsCompleted: true })
            await PursueAsync(_inquiry, cancellationToken).ConfigureAwait(false);
        if (Result is null && _inquiry?.Answer is null && _link.Poll())
            await InquireAsync(loss, cancellationToken).ConfigureAwait(false);
        if (Result is not null)
            return false;

        // Training is about to move on from weights that a verdict may yet name.
        _inquiry?.Keep(_model);
        Epoch++;
        return true;
    }

    /// <summary>Puts the weights of <see cref="Best"/> back into the model. Returns false if no epoch has had a bound.</summary>
    public bool RestoreBest()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        _bestWeights?.Restore();
        return _bestWeights is not null;
    }

    /// <summary>Tells the monitor that training is over. The model's weights are left as they are.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_disposed)
            return;
        _disposed = true;
        _inquiry?.Weights?.Dispose();
        _bestWeights?.Dispose();
        await _link.DisposeAsync().ConfigureAwait(false);
    }

    private async Task InquireAsync(double? loss, CancellationToken cancellationToken)
    {
        // An inquiry that is still here lost its stream, and the stop may have been lost with it.
        if (_inquiry is { } cutOff && _link.MissedStop is { } stop && (long)stop.Epoch == cutOff.Epoch)
        {
            Conclude(cutOff, stop);
            return;
        }

        _inquiry?.Weights?.Dispose();
        _inquiry = null;
        var inquiry = new Inquiry(Epoch, loss);
        Send(inquiry, Samples);
        await PursueAsync(_inquiry = inquiry, cancellationToken).ConfigureAwait(false);
    }

    // Follows one epoch through the monitor's requests for more samples and for its weights, until it is settled or patience runs out.
    private async Task PursueAsync(Inquiry inquiry, CancellationToken cancellationToken)
    {
        while (inquiry.Answer is { } answer)
        {
            await ((Task)answer).WaitAsync(_options.Patience, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!answer.IsCompleted)
            {
                inquiry.Keep(_model);
                cancellationToken.ThrowIfCancellationRequested();

                // A proof may well take longer than a verdict should.
                if (_options.Patience > TimeSpan.Zero && inquiry.Exported is null)
                    _link.WarnAway("its verdict is late");
                return;
            }

            Wire.Verdict? verdict = await answer.ConfigureAwait(false);
            inquiry.Answer = null;
            _link.Accept(verdict);
            if (verdict is { Action: Wire.Action.Resample })
                Send(inquiry, Samples);
            else if (verdict is { Action: Wire.Action.SendWeights } && _model is IExportableModel)
                Send(inquiry, Weights);
            else if (verdict is not null)
                Conclude(inquiry, verdict);
        }
    }

    private void Send(Inquiry inquiry, Func<Inquiry, Wire.WatchRequest[]> compose)
    {
        // What is sent must come from the inquiry's own weights, even if training has moved on.
        using ISavedWeights? current = inquiry.Weights is null ? null : _model.SaveWeights();
        try
        {
            inquiry.Weights?.Restore();
            inquiry.Answer = _link.Exchange(compose(inquiry));
        }
        finally
        {
            current?.Restore();
        }
    }

    private Wire.WatchRequest[] Samples(Inquiry inquiry)
    {
        Frame frame = _link.Frame!;
        _model.Sample(frame);
        return [.. frame.TakeChunks(inquiry.Epoch, inquiry.Loss).Select(chunk => new Wire.WatchRequest { Chunk = chunk })];
    }

    // The certificate holds the weights as they were sent, whatever the model does with its arrays later.
    private Wire.WatchRequest[] Weights(Inquiry inquiry) =>
        [
            new()
            {
                Weights = new() { Epoch = (ulong)inquiry.Epoch, Model = inquiry.Exported = ((IExportableModel)_model).Export().ToWire() },
            },
        ];

    private void Conclude(Inquiry inquiry, Wire.Verdict message)
    {
        (Latest, _inquiry) = (new(message), null);
        if (Latest.StopReason is not null)
        {
            inquiry.Weights?.Restore();
            Result = Latest;
            Certificate =
                Result is { Assurance: Assurance.Proven, Bound: { } bound } && inquiry.Exported is { } sent
                    ? new(_problem, sent.FromWire(), _options.Method, bound, Result.Epoch)
                    : null;
        }

        // A confirmed bound outranks a smaller one that was not.
        if (Latest.Bound < (Best?.Bound ?? double.PositiveInfinity) || Latest.StopReason == StopReason.Tolerance)
        {
            _bestWeights?.Dispose();
            (Best, _bestWeights) = (Latest, inquiry.Weights ?? _model.SaveWeights());
        }
        else
        {
            inquiry.Weights?.Dispose();
        }
    }

    // One epoch that has been put to the monitor, and is not yet settled.
    private sealed class Inquiry(long epoch, double? loss)
    {
        public long Epoch => epoch;

        public double? Loss => loss;

        public Task<Wire.Verdict?>? Answer { get; set; }

        public Wire.Model? Exported { get; set; }

        // Null while the model still holds this epoch's weights.
        public ISavedWeights? Weights { get; private set; }

        public void Keep(IWatchedModel model) => Weights ??= model.SaveWeights();
    }
}
