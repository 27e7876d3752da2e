using System.Diagnostics;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using TrainWatch.Bounds;
using TrainWatch.Monitor.Metrics;
using TrainWatch.Monitor.Runs;
using TrainWatch.Protocol.V1;
using Action = TrainWatch.Protocol.V1.Action;

namespace TrainWatch.Monitor;

/// <summary>The gRPC face of the monitor: it moves messages between streams and runs.</summary>
internal sealed partial class WatchService(
    RunRegistry runs,
    ProofQueue proofs,
    ServiceMetrics metrics,
    IHostApplicationLifetime lifetime,
    ILogger<WatchService> logger
) : MonitorService.MonitorServiceBase
{
    // A status travels in a header, and proxies drop long ones.
    private const int LongestStatus = 1_000;

    public override async Task Watch(
        IAsyncStreamReader<WatchRequest> requestStream,
        IServerStreamWriter<WatchResponse> responseStream,
        ServerCallContext context
    )
    {
        using var interrupted = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        RunSeat? seat = null;
        bool ended = false;
        try
        {
            seat = Admit(await requestStream.MoveNext(interrupted.Token) ? requestStream.Current.Open : null);
            await responseStream.WriteAsync(new() { Opened = seat.Opened }, interrupted.Token);
            while (await requestStream.MoveNext(interrupted.Token))
            {
                if (await ReceiveAsync(seat, requestStream.Current, interrupted.Token) is { } verdict)
                    await responseStream.WriteAsync(new() { Verdict = verdict }, interrupted.Token);
            }

            ended = true;
        }
        catch (SeatTakenException)
        {
            context.Status = new(StatusCode.Aborted, "Another stream has resumed this run.");
        }
        catch (Exception broken)
            when (broken is OperationCanceledException or IOException
                || (broken is InvalidOperationException && interrupted.IsCancellationRequested)
            )
        {
            context.Status = new(StatusCode.Unavailable, "The stream was interrupted.");
        }
        finally
        {
            if (seat?.Run.Leave(seat, ended) is { } state)
                LogLeft(seat.Run.Id, state);
        }
    }

    public override Task<StopRunResponse> StopRun(StopRunRequest request, ServerCallContext context)
    {
        WatchedRun run = runs.Find(request.RunId)
            ?? throw new RpcException(new(StatusCode.NotFound, $"There is no run {PlainText.Quote(request.RunId)}."));
        run.RequestStop();
        return Task.FromResult(new StopRunResponse());
    }

    private RunSeat Admit(Open? open)
    {
        try
        {
            RunSeat seat = runs.Open(open ?? throw new ProblemException("A stream must start with an Open message."));
            LogOpened(seat.Run.Id, seat.Opened.Family);
            return seat;
        }
        catch (ProblemException refusal)
        {
            metrics.RefusedProblem();
            LogRefused(refusal.Message);
            throw new RpcException(new(StatusCode.InvalidArgument, refusal.Message[..Math.Min(refusal.Message.Length, LongestStatus)]));
        }
    }

    private async ValueTask<Verdict?> ReceiveAsync(RunSeat seat, WatchRequest request, CancellationToken interrupted)
    {
        long started = Stopwatch.GetTimestamp();
        Verdict? verdict = request switch
        {
            { Chunk: { } chunk } => seat.Run.Receive(seat, chunk),
            { Weights: { } weights } => await seat.Run.ReceiveAsync(seat, weights, proofs, interrupted),
            _ => throw new RpcException(new(StatusCode.InvalidArgument, "After Open, every message must be a Chunk or Weights.")),
        };
        if (verdict is not null && request.Chunk is not null)
            metrics.Answered(rejected: verdict.Action == Action.Reject, Stopwatch.GetElapsedTime(started));
        if (verdict is { Action: Action.Stop })
            LogStopped(seat.Run.Id, verdict.StopReason, verdict.Epoch, verdict.HasBound ? verdict.Bound : null);
        return verdict;
    }

    [LoggerMessage(LogLevel.Information, "Run {Run} opened: {Family}")]
    private partial void LogOpened(string run, string family);

    [LoggerMessage(LogLevel.Information, "Refused a problem: {Cause}")]
    private partial void LogRefused(string cause);

    [LoggerMessage(LogLevel.Information, "Run {Run} stopped ({Reason}) at epoch {Epoch} with bound {Bound}")]
    private partial void LogStopped(string run, Protocol.V1.StopReason reason, ulong epoch, double? bound);

    [LoggerMessage(LogLevel.Information, "Run {Run} is now {State}")]
    private partial void LogLeft(string run, RunState state);
}
