using System.Diagnostics;
using TrainWatch.Client;
using TrainWatch.Protocol;
using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch;

/// <summary>One watched training. Call <see cref="ContinueAsync"/> before each epoch, from one loop.</summary>
public sealed class Run : IAsyncDisposable
{
    // An epoch that breaks every stream must not keep the run from going on.
    private const int MostStreamsPerEpoch = 4;

    private readonly Link _link;
    private readonly IWatchedModel _model;
    private readonly Problem _problem;
    private readonly WatchOptions _options;
    private readonly TimeBudget? _budget;
    private Inquiry? _inquiry;
    private TimeSpan _patienceLeft;
    private ISavedWeights? _bestWeights;
    private bool _disposed;

    internal Run(Link link, Problem problem, IWatchedModel model, WatchOptions options)
    {
        (_link, _problem, _model, _options, Epoch) = (link, problem, model, options, options.FirstEpoch);
        _budget = options.TimeBudget is { } share ? new(share, options.Clock) : null;
    }

    /// <summary>The run's identity at the monitor, and in its metrics.</summary>
    public string Id => _link.RunId;

    /// <summary>The run's page, for a browser; null until the monitor has answered.</summary>
    public Uri? Page => _link.Page;

    /// <summary>The epochs trained so far: <see cref="WatchOptions.FirstEpoch"/>, and one for each time that <see cref="ContinueAsync"/> has returned true.</summary>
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
        if (Result is not null)
            return false;

        bool affordable = _budget?.Enter() ?? true,
            inquired = false;
        _patienceLeft = _options.Patience;
        try
        {
            // An epoch that is still open has had its wait, and is taken up again only when there is news of it.
            if (_inquiry is { Answer: null or { IsCompleted: true } } open)
                await PursueAsync(open, cancellationToken).ConfigureAwait(false);
            if (inquired = Result is null && _inquiry is null && affordable && _link.Poll())
                await PursueAsync(_inquiry = new(Epoch, loss, _model), cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            // Training is about to move on from weights that a verdict may yet name.
            _inquiry?.Keep();
            _budget?.Leave(inquired);
        }

        if (Result is not null)
            return false;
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

    // Follows one epoch through the monitor's requests and through broken streams, until it is settled or patience runs out.
    private async Task PursueAsync(Inquiry inquiry, CancellationToken cancellationToken)
    {
        while (_inquiry == inquiry)
        {
            if (inquiry.Answer is not { } answer)
            {
                if (!_link.Poll())
                    return;
                Ask(inquiry);
            }
            else if (await WaitAsync(answer, cancellationToken).ConfigureAwait(false))
            {
                Follow(inquiry, await answer.ConfigureAwait(false));

                // After a cut connection, or with another replica at hand, the epoch is not even delayed.
                await WaitAsync(_link.FirstTry, cancellationToken).ConfigureAwait(false);
            }
            else
            {
                // A proof may well take longer than a verdict should.
                if (_options.Patience > TimeSpan.Zero && inquiry.Exported is null)
                    _link.WarnAway("its verdict is late");
                return;
            }
        }
    }

    private async ValueTask<bool> WaitAsync(Task task, CancellationToken cancellationToken)
    {
        long started = Stopwatch.GetTimestamp();
        if (!task.IsCompleted && _patienceLeft > TimeSpan.Zero)
            await task.WaitAsync(_patienceLeft, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _patienceLeft -= Stopwatch.GetElapsedTime(started);
        if (!task.IsCompleted)
            cancellationToken.ThrowIfCancellationRequested();
        return task.IsCompleted;
    }

    // If the epoch lost its stream, the monitor may have settled it all the same.
    private void Ask(Inquiry inquiry)
    {
        Wire.Opened opened = _link.Opened!;
        if (opened.Stop is { } stop)
        {
            _link.Accept(stop);
            Conclude(inquiry, stop);
        }
        else if (opened.HasDurableEpoch && (long)opened.DurableEpoch >= inquiry.Epoch)
        {
            Drop(inquiry);
        }
        else if (inquiry.Streams++ == MostStreamsPerEpoch)
        {
            _link.WarnAway("its stream keeps breaking");
            Drop(inquiry);
        }
        else
        {
            inquiry.Answer = _link.Exchange(inquiry.Sample(_link.Frame!));
        }
    }

    private void Follow(Inquiry inquiry, Wire.Verdict? verdict)
    {
        inquiry.Answer = null;
        _link.Accept(verdict);
        if (verdict is { Action: Wire.Action.Resample })
            inquiry.Answer = _link.Exchange(inquiry.Sample(_link.Frame!));
        else if (verdict is { Action: Wire.Action.SendWeights } && _model is IExportableModel exportable)
            inquiry.Answer = _link.Exchange(inquiry.Export(exportable));
        else if (verdict is not null)
            Conclude(inquiry, verdict);
    }

    private void Conclude(Inquiry inquiry, Wire.Verdict message)
    {
        if ((long)message.Epoch != inquiry.Epoch)
        {
            _link.Abandon($"The monitor's verdict is on epoch {message.Epoch}, whose weights are no longer here.");
            Drop(inquiry);
            return;
        }

        Latest = new(message);
        if (Latest.StopReason is not null)
        {
            inquiry.Weights?.Restore();
            Result = Latest;
            Certificate =
                Result is { Assurance: Assurance.Proven, Bound: { } bound } && inquiry.Exported is { } sent
                    ? new(_problem with { Tolerance = Result.Tolerance }, sent.FromWire(), _options.Method, bound, Result.Epoch)
                    : null;
        }

        // A confirmed bound outranks a smaller one that was not.
        if (Latest.Bound < (Best?.Bound ?? double.PositiveInfinity) || Latest.StopReason == StopReason.Tolerance)
        {
            _bestWeights?.Dispose();
            (Best, _bestWeights, _inquiry) = (Latest, inquiry.Weights ?? _model.SaveWeights(), null);
        }
        else
        {
            Drop(inquiry);
        }
    }

    private void Drop(Inquiry inquiry)
    {
        inquiry.Weights?.Dispose();
        _inquiry = null;
    }
}
