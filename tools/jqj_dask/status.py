"""jq's exit statuses, and the failure that ends a job."""

EXIT_SUCCESS, EXIT_FALSY, EXIT_SYSTEM, EXIT_NO_RESULT, EXIT_ERROR = 0, 1, 2, 4, 5


class Failure(Exception):
    """`message` is empty where another program has given the reason."""

    def __init__(self, message: str, status: int = EXIT_SYSTEM) -> None:
        super().__init__(message)
        self.status = status
