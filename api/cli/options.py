"""Options as the requests that the routes take too."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from scoregraph.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def checked(model: type[Model], given: dict[str, Any]) -> Model:
    try:
        return model(
            **{k: v for k, v in given.items() if k in model.model_fields and v is not None}
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--{str(fault['loc'][0]).replace('_', '-')}: {fault['msg']}.") from None
