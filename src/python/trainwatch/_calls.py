"""The two gRPC calls that a trainer makes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from queue import SimpleQueue

import grpc

from ._endpoint import Endpoint
from ._errors import MonitorError
from ._wire import monitor_pb2 as wire

_SERVICE = f"/{wire.DESCRIPTOR.services_by_name['MonitorService'].full_name}"
CERTIFICATE_SECONDS = 10.0


@dataclass(frozen=True)
class Ending:
    """How a stream ended."""

    code: grpc.StatusCode
    details: str
    was_open: bool

    @property
    def is_clean(self) -> bool:
        return self.code is grpc.StatusCode.OK

    @property
    def is_final(self) -> bool:
        return self.code in (grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.FAILED_PRECONDITION)

    @property
    def cause(self) -> str:
        """Why the monitor is away, in a few words."""
        if self.code in (grpc.StatusCode.RESOURCE_EXHAUSTED, grpc.StatusCode.UNAUTHENTICATED):
            return self.details.rstrip(".")
        if self.code is grpc.StatusCode.UNAVAILABLE and "handshake" in self.details.lower():
            return "its certificate is not trusted, or it does not use TLS"
        if self.code is grpc.StatusCode.UNAVAILABLE:
            return "no connection; is that its gRPC port?"
        return "no answer" if self.code is grpc.StatusCode.CANCELLED else "the stream broke"


class Stream:
    """One Watch call, on a connection of its own. Sending never blocks or fails; the reader learns of a break."""

    def __init__(self, endpoint: Endpoint, opening: wire.Open) -> None:
        self._requests: SimpleQueue[wire.WatchRequest | None] = SimpleQueue()
        self._requests.put(wire.WatchRequest(open=opening))
        self._channel = endpoint.channel()
        watch = self._channel.stream_stream(
            f"{_SERVICE}/Watch", wire.WatchRequest.SerializeToString, wire.WatchResponse.FromString
        )
        self._call = watch(iter(self._requests.get, None), metadata=endpoint.metadata)

    def send(self, requests: Iterable[wire.WatchRequest]) -> None:
        for request in requests:
            self._requests.put(request)

    def finish(self) -> None:
        """Tells the monitor that the trainer has finished and not vanished."""
        self._requests.put(wire.WatchRequest(end=wire.End()))
        self._requests.put(None)

    def cancel(self) -> None:
        self._call.cancel()

    def responses(self) -> Iterator[wire.WatchResponse]:
        try:
            yield from self._call
        except grpc.RpcError:
            return

    def close(self, was_open: bool) -> Ending:
        """Frees the connection, once the responses have run out."""
        ending = Ending(self._call.code(), self._call.details() or "", was_open)
        self.finish()
        self._channel.close()
        return ending


def fetch_certificate(endpoint: Endpoint, run_id: str) -> str:
    with endpoint.channel() as channel:
        get = channel.unary_stream(
            f"{_SERVICE}/GetCertificate",
            wire.GetCertificateRequest.SerializeToString,
            wire.GetCertificateResponse.FromString,
        )
        request = wire.GetCertificateRequest(run_id=run_id)
        try:
            responses = get(request, timeout=CERTIFICATE_SECONDS, metadata=endpoint.metadata)
            return b"".join(response.part for response in responses).decode()
        except grpc.RpcError as error:
            raise MonitorError(error.details()) from None
