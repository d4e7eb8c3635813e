from rest_framework.routers import SimpleRouter

from surveys.api import reaches, views

router = SimpleRouter()
router.register("regions", views.Regions, "api-region")
router.register("rivers", views.Rivers, "api-river")
router.register("reaches", reaches.Reaches, "api-reach")
router.register("species", views.SpeciesList, "api-species")
router.register("sites", views.Sites, "api-site")
router.register("surveys", views.Surveys, "api-survey")
urlpatterns = router.urls
