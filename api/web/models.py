"""Routes for the registry of models."""

from typing import Any

from fastapi import APIRouter, Depends
from pydantic import BaseModel

from api.web.access import Needs
from api.web.state import WithContext
from workers.services.registry import describe_models, roll_back, use_model

router = APIRouter(tags=["models"])
_ADMIN = [Depends(Needs("admin"))]


class Choice(BaseModel):
    version: str
    pin: bool = False


@router.get("/models")
def get_models(context: WithContext) -> list[dict[str, Any]]:
    """Each version with its parent, data fingerprint, configuration and figures."""
    return describe_models(context)


@router.post("/models/{task}/use", status_code=204, dependencies=_ADMIN)
def choose_model(context: WithContext, task: str, choice: Choice) -> None:
    """Put a version to use. With `pin`, retraining does not replace it."""
    use_model(context, task, choice.version, pin=choice.pin)


@router.post("/models/{task}/rollback", status_code=204, dependencies=_ADMIN)
def roll_model_back(context: WithContext, task: str) -> None:
    """Go back to the version that was in use before."""
    roll_back(context, task)
