using Grpc.Core;
using TrainWatch.Bounds;
using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch.Client;

/// <summary>A run's stream to the monitor. When it breaks, another is opened in the background, for the same run.</summary>
internal sealed class Link(Wire.MonitorService.MonitorServiceClient service, string address, Action<string> warn, Wire.Open open)
    : IAsyncDisposable
{
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(250),
        Farewell = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _closing = new();
    private readonly TaskCompletionSource<string> _firstFailure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task<(AsyncDuplexStreamingCall<Wire.WatchRequest, Wire.WatchResponse> Call, Wire.Opened Opened)>? _connecting;
    private AsyncDuplexStreamingCall<Wire.WatchRequest, Wire.WatchResponse>? _call;
    private Task _exchange = Task.CompletedTask;
    private bool _warnedAway;

    public string RunId => open.RunId;

    /// <summary>The frame of the plan in force; null while there is no stream.</summary>
    public Frame? Frame { get; private set; }

    /// <summary>The stop that the run had reached when its stream was last opened.</summary>
    public Wire.Verdict? MissedStop { get; private set; }

    /// <summary>Waits for the first attempt only. A refusal is thrown; an absence is a warning.</summary>
    public async Task OpenAsync(TimeSpan timeout, CancellationToken cancellationToken)
    {
        _connecting = ConnectAsync(TimeSpan.Zero);
        await Task.WhenAny(_connecting, _firstFailure.Task, Task.Delay(timeout, cancellationToken)).ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
        if (_connecting.Exception?.InnerException is ProblemException refusal)
            throw new ProblemException(refusal.Message);
        if (!Poll())
            WarnAway(_firstFailure.Task.IsCompleted ? await _firstFailure.Task.ConfigureAwait(false) : "no answer");
    }

    /// <summary>Takes up a stream that has opened in the background. Returns whether there is one.</summary>
    public bool Poll()
    {
        if (_connecting is { IsCompleted: true } finished)
        {
            _connecting = null;
            if (finished.IsCompletedSuccessfully)
            {
                (_call, Wire.Opened opened) = finished.Result;
                (Frame, MissedStop) = (new(opened.Plan), opened.Stop);
                Relay(opened.Notices);
            }
            else
            {
                warn(
                    $"Training goes on unwatched. {PlainText.Escape(finished.Exception?.InnerException?.Message ?? "The connection was closed.")}"
                );
            }
        }

        return _call is not null;
    }

    /// <summary>Sends a frame or weights. The task gives the verdict, or null if the stream broke; pass that to <see cref="Accept"/>.</summary>
    public Task<Wire.Verdict?> Exchange(IEnumerable<Wire.WatchRequest> messages)
    {
        Task<Wire.Verdict?> exchange = ExchangeAsync(_call ?? throw new InvalidOperationException("There is no stream."), messages);
        _exchange = exchange;
        return exchange;
    }

    /// <summary>Applies an exchange's outcome. It is kept apart from the exchange, so that only the training loop changes state.</summary>
    public void Accept(Wire.Verdict? verdict)
    {
        if (verdict is null)
        {
            _call?.Dispose();
            (_call, Frame, _connecting) = (null, null, ConnectAsync(RetryDelay));
            WarnAway("the stream broke");
            return;
        }

        Frame = verdict.Plan is null ? Frame : new(verdict.Plan);
        Relay(verdict.Notices);
    }

    public void WarnAway(string cause)
    {
        if (!_warnedAway)
            warn($"The monitor at {address} is not answering ({cause}). Training goes on, and the run resumes when it does.");
        _warnedAway = true;
    }

    public async ValueTask DisposeAsync()
    {
        if (_closing.IsCancellationRequested)
            return;

        // A clean end tells the monitor that the trainer has finished and not vanished.
        if (_call is { } call)
            await EndAsync(call).WaitAsync(Farewell).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _closing.CancelAsync().ConfigureAwait(false);
        _call?.Dispose();
    }

    private static bool IsOutage(Exception exception) =>
        exception is RpcException or IOException or InvalidOperationException or OperationCanceledException;

    private static async Task<Wire.Verdict?> ExchangeAsync(
        AsyncDuplexStreamingCall<Wire.WatchRequest, Wire.WatchResponse> call,
        IEnumerable<Wire.WatchRequest> messages
    )
    {
        try
        {
            foreach (Wire.WatchRequest message in messages)
                await call.RequestStream.WriteAsync(message).ConfigureAwait(false);
            return await call.ResponseStream.MoveNext().ConfigureAwait(false) ? call.ResponseStream.Current.Verdict : null;
        }
        catch (Exception exception) when (IsOutage(exception))
        {
            return null;
        }
    }

    private async Task EndAsync(AsyncDuplexStreamingCall<Wire.WatchRequest, Wire.WatchResponse> call)
    {
        await _exchange.ConfigureAwait(false);
        await call.RequestStream.CompleteAsync().ConfigureAwait(false);
        await call.ResponseStream.MoveNext().ConfigureAwait(false);
    }

    private async Task<(AsyncDuplexStreamingCall<Wire.WatchRequest, Wire.WatchResponse>, Wire.Opened)> ConnectAsync(TimeSpan delay)
    {
        for (; ; delay = RetryDelay)
        {
            await Task.Delay(delay, _closing.Token).ConfigureAwait(false);
            AsyncDuplexStreamingCall<Wire.WatchRequest, Wire.WatchResponse> call = service.Watch(cancellationToken: _closing.Token);
            try
            {
                await call.RequestStream.WriteAsync(new() { Open = open }).ConfigureAwait(false);
                if (await call.ResponseStream.MoveNext().ConfigureAwait(false) && call.ResponseStream.Current.Opened is { } opened)
                    return (call, opened);
            }
            catch (RpcException refusal) when (refusal.StatusCode is StatusCode.InvalidArgument)
            {
                call.Dispose();
                throw new ProblemException(refusal.Status.Detail);
            }
            catch (Exception exception) when (IsOutage(exception))
            {
                _firstFailure.TrySetResult(
                    exception is RpcException { StatusCode: StatusCode.Unavailable } ? "no connection" : "is that its gRPC port?"
                );
            }

            call.Dispose();
        }
    }

    private void Relay(IEnumerable<string> notices)
    {
        foreach (string notice in notices)
            warn(PlainText.Escape(notice));
    }
}
