using Grpc.Core;
using Grpc.Net.Client;
using TrainWatch.Bounds;
using TrainWatch.Client;
using TrainWatch.Protocol;
using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch;

/// <summary>A connection to a monitor. Several runs may share one.</summary>
public sealed class MonitorClient : IDisposable
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(10);

    private readonly GrpcChannel _channel;
    private readonly Wire.MonitorService.MonitorServiceClient _service;

    /// <summary>Prepares to talk to the monitor at a gRPC address, such as <c>http://127.0.0.1:7411</c>.</summary>
    public MonitorClient(Uri address)
    {
        ArgumentNullException.ThrowIfNull(address);
        if (!address.IsAbsoluteUri || address.Scheme is not ("http" or "https"))
            throw new ArgumentException(
                $"A monitor's address looks like http://127.0.0.1:7411, not {PlainText.Quote(address.OriginalString)}."
            );

        _channel = GrpcChannel.ForAddress(
            address,
            new()
            {
                // Pings tell a frozen monitor from a slow one.
                HttpHandler = new SocketsHttpHandler
                {
                    KeepAlivePingDelay = TimeSpan.FromSeconds(20),
                    KeepAlivePingTimeout = TimeSpan.FromSeconds(20),
                    EnableMultipleHttp2Connections = true,
                    UseProxy = !address.IsLoopback,
                },
                DisposeHttpClient = true,
                InitialReconnectBackoff = TimeSpan.FromMilliseconds(200),
                MaxReconnectBackoff = TimeSpan.FromSeconds(2),
            }
        );
        _service = new(_channel);
    }

    /// <summary>Opens a run. If the monitor is away, the run warns once and connects when it can.</summary>
    /// <exception cref="ProblemException">The monitor cannot bound this problem.</exception>
    public async Task<Run> WatchAsync(
        Problem problem,
        IWatchedModel model,
        WatchOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(model);
        options ??= new();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.Points ?? 1, nameof(options.Points));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.StallEpochs ?? 1, nameof(options.StallEpochs));
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Patience, TimeSpan.Zero, nameof(options.Patience));
        if (options.Proof == ProofMode.Required && model is not IExportableModel)
            throw new ProblemException(
                $"A proof is required, but the model cannot export its weights. Implement {nameof(IExportableModel)}."
            );

        // The client names the run, so that it can resume one whose opening it never heard back about.
        var link = new Link(
            _service,
            _channel.Target,
            options.OnWarning,
            new()
            {
                RunId = Guid.NewGuid().ToString("N")[..16],
                Problem = problem.ToWire(),
                Method = options.Method.ToWire(),
                Name = options.Name,
                Points = (uint)(options.Points ?? 0),
                Proof =
                    options.Proof == ProofMode.Never || model is not IExportableModel ? Wire.Proof.Unspecified
                    : options.Proof == ProofMode.Required ? Wire.Proof.Required
                    : Wire.Proof.Preferred,
                ResidualOnly = options.ResidualOnly,
                SkipFitCheck = !options.CheckFit,
                StallEpochs = (ulong)(options.StallEpochs ?? 0),
            }
        );
        try
        {
            await link.OpenAsync(CallTimeout, cancellationToken).ConfigureAwait(false);
            return new(link, problem, model, options);
        }
        catch
        {
            await link.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Asks a run to stop at its next epoch. Returns false if the monitor does not know it.</summary>
    /// <exception cref="IOException">The monitor did not answer.</exception>
    public async Task<bool> StopAsync(string runId, CancellationToken cancellationToken = default)
    {
        try
        {
            await _service
                .StopRunAsync(new() { RunId = runId }, deadline: DateTime.UtcNow + CallTimeout, cancellationToken: cancellationToken)
                .ConfigureAwait(false);
            return true;
        }
        catch (RpcException failure)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return failure.StatusCode == StatusCode.NotFound
                ? false
                : throw new IOException(
                    $"No monitor answers gRPC calls at {_channel.Target} ({failure.StatusCode}). Is that its gRPC port?",
                    failure
                );
        }
    }

    /// <summary>Closes the connection. Dispose of its runs first.</summary>
    public void Dispose() => _channel.Dispose();
}
